// Version 1 of the journal. docs/journal.md describes it; a change that an older reader would misread needs version 2.

export type View = 32 | 64
export type Scope = 'user' | 'machine'

export interface KeyAddress {
  key: string
  view: View
}

/** A registry value: its type's number, and its bytes in base64. */
export interface StoredValue {
  type: number
  data: string
}

export interface StoredKey {
  key: string
  access?: string
  values: (StoredValue & { name: string })[]
}

/** A COM server or a type library. */
export interface Registration {
  as: 'server' | 'typelib'
  path: string
  bitness: View
  perUser: boolean
}

export interface Command {
  filename: string
  args: string[]
  workingDir?: string
  verb?: string
  flags: string[]
  acceptExitCodes: number[] | 'any'
}

/**
 * A change, written down before it is made. Its undoing must be right whether or not it was made, and however often
 * it is repeated. `staged` and `aside` are names in a scratch folder that only this step uses.
 */
export type Step =
  | { op: 'mkdir'; path: string }
  | { op: 'add' | 'replace'; path: string; staged: string; aside: string; sha256?: string }
  | { op: 'remove'; path: string; aside: string }
  | { op: 'attributes'; path: string; before: number }
  | { op: 'access'; path: string; before: string }
  | ({ op: 'key-access'; before: string } & KeyAddress)
  | ({ op: 'create-key' } & KeyAddress)
  | ({ op: 'delete-key'; before: StoredKey[] } & KeyAddress)
  | ({ op: 'value'; name: string; before?: StoredValue; after?: StoredValue } & KeyAddress)
  | { op: 'path'; directory: string; scope: Scope; add: boolean; before?: StoredValue }
  | ({ op: 'register' | 'unregister' } & Registration)
  | { op: 'load-font' | 'unload-font'; path: string }

export interface FileItem {
  kind: 'file'
  path: string
  /** The contents that count as unchanged. Without it, any do. */
  sha256?: string[]
  /** The `unins…` flags, and `readonly` if the source was. */
  flags?: string[]
  /** Files that replace this one at the next restart. */
  pending?: string[]
}

/** Something that `uninstall` has to do, or to know. */
export type Item =
  | { kind: 'app'; appId: string; appName: string; appVersion: string; mode: 'admin' | 'user' }
  | { kind: 'home' | 'dir' | 'ini-file'; path: string }
  | FileItem
  | { kind: 'shared'; path: string; name: string; view: View; count: number }
  | ({ kind: 'registration' } & Registration)
  | ({ kind: 'font'; path: string; name: string } & KeyAddress)
  | ({ kind: 'registry'; action: string; name: string } & KeyAddress)
  | { kind: 'ini'; action: string; path: string; section: string; name: string }
  | { kind: 'path'; directory: string; scope: Scope; createdValue: boolean }
  | { kind: 'delete'; type: 'files' | 'filesandordirs' | 'dirifempty'; path: string }
  | ({ kind: 'run'; id: string } & Command)

/** Moves `from` over `path` at the next restart or, without it, deletes `path`. */
export interface RestartOperation {
  path: string
  from?: string
}

export interface Begin {
  type: 'begin'
  id: string
  operation: string
  time: string
  /** The folder's real path, by which a moved or copied installation is known. */
  dir: string
  /** The topmost folder that was made on the way to it. */
  created?: string
}

export type JournalRecord =
  | Begin
  | { type: 'scratch'; folders: string[] }
  | { type: 'steps'; steps: Step[] }
  | { type: 'items'; drop: Item[]; add: Item[] }
  | { type: 'commit'; clear: boolean; prune: string[]; onRestart: RestartOperation[] }
  | { type: 'end'; leftovers: string[] }
