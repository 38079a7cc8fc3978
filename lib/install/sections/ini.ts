import { realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import { findIniKey, formatIni, type IniDocument } from '../../constants/ini'
import { parseIniFile, readIniFile, resolveIniPath } from '../../constants/ini-file'
import { hash } from '../../hash/hash'
import { has, iniFlags } from '../flags'
import { examine } from '../native-files'
import { onWindows, pathKey, quoted } from '../paths'
import type { IniEntry } from '../plan'
import {
  addAction,
  applyInBatches,
  checkTarget,
  expandPath,
  expandText,
  folderSteps,
  planFolder,
  type Planning,
  type Work,
} from '../planning'
import type { InstallAction } from '../results'
import { failure } from '../settings'
import { putFiles, type MadeFile } from '../transaction/put-files'
import type { Transaction } from '../transaction/transaction'
import { checkIniText, iniBytes, setIniValue } from './ini-edit'

interface Edit {
  entry: IniEntry
  target: string
  section: string
  key: string | undefined
  value: string | undefined
}

interface OpenFile {
  path: string
  document: IniDocument
  /** Of the file as it was read. `undefined` if there was none. */
  digest: string | undefined
  changed: boolean
}

/** The link stays, and the file that it leads to is edited. */
const followLink = (path: string): string =>
  examine(path)?.kind === 'link' && examine(path, 'follow') ? realpathSync.native(path) : path

function editOf(entry: IniEntry, planning: Planning): Edit {
  const named =
    onWindows && !/[\\/{]/.test(entry.filename) ? resolveIniPath(entry.filename).replaceAll('{', '{{') : entry.filename
  const part = (name: 'section' | 'key' | 'value'): string | undefined =>
    entry[name] === undefined ? undefined : checkIniText(expandText(entry[name], planning), name)
  const target = followLink(checkTarget(expandPath(named, 'filename', planning), planning))
  return { entry, target, section: part('section')!, key: part('key'), value: part('value') }
}

/** The files that a run of edits concerns, each read once. */
class OpenFiles {
  readonly #files = new Map<string, OpenFile>()

  /** `locate` says where a file's contents are. */
  constructor(
    private readonly operation: string,
    private readonly locate: (path: string) => string | undefined,
  ) {}

  #open(path: string): OpenFile {
    if (!this.#files.has(pathKey(path))) {
      const contents = this.locate(path)
      const found = contents === undefined ? undefined : readIniFile(contents, this.operation)
      const digest = found && hash('sha256', formatIni(found)!)
      this.#files.set(pathKey(path), { path, document: found ?? parseIniFile(Buffer.alloc(0)), digest, changed: false })
    }
    return this.#files.get(pathKey(path))!
  }

  edit({ entry, target, section, key, value }: Edit): Pick<InstallAction, 'action' | 'reason'> {
    if (key === undefined || value === undefined)
      return { action: 'skipped', reason: `[${section}] has nothing to write` }
    const file = this.#open(target)
    if (has(entry, 'createkeyifdoesntexist') && findIniKey(file.document.lines, section, key) !== undefined) {
      return { action: 'skipped', reason: `[${section}] ${key} exists, and the entry has createkeyifdoesntexist` }
    }
    if (!setIniValue(file.document, section, key, value))
      return { action: 'skipped', reason: `[${section}] ${key} has that value` }
    file.changed = true
    return { action: 'written', reason: `[${section}] ${key} is missing or differs` }
  }

  changed(): (OpenFile & { bytes: Buffer })[] {
    return [...this.#files.values()]
      .filter(({ changed }) => changed)
      .map((file) => ({
        ...file,
        bytes: iniBytes(file.document, file.path, { operation: this.operation }, !file.digest),
      }))
  }
}

function remember(transaction: Transaction, { entry, target: path, section, key }: Edit): void {
  for (const action of iniFlags) {
    if (action === 'createkeyifdoesntexist' || !has(entry, action) || (action === 'uninsdeleteentry' && !key)) continue
    transaction.remember({ kind: 'ini', action, path, section, name: action === 'uninsdeleteentry' ? key! : '' })
  }
}

export function planIni(entries: readonly IniEntry[], planning: Planning): Work {
  const { layout, settings } = planning
  const preview = new OpenFiles(settings.operation, (path) => layout.occupantOf(path)?.contents)
  const edits = entries.map((entry) => {
    const edit = editOf(entry, planning)
    const { target, key, value } = edit
    const action = addAction(planning, { kind: 'ini', target, ...preview.edit(edit) })
    if (action.action === 'written' && layout.occupantOf(target)?.readOnly) {
      throw failure(settings, 'EACCES', `${quoted(target)} is read-only`, target)
    }
    const writes = key !== undefined && value !== undefined
    if (writes) layout.anchorFor(target)
    return { ...edit, action, newFolders: writes ? planFolder(dirname(target), planning) : [] }
  })
  // Fails now if a file's code page lacks a character.
  preview.changed()

  return {
    apply: (transaction) =>
      applyInBatches(edits, async (batch) => {
        await transaction.perform(
          batch.flatMap(({ newFolders }) => folderSteps(newFolders, false, planning, transaction)),
        )
        const files = new OpenFiles(settings.operation, (path) => path)
        for (const edit of batch) {
          Object.assign(edit.action, files.edit(edit))
          settings.log?.(`${edit.action.action} ${edit.target}: ${edit.action.reason}`)
          remember(transaction, edit)
        }
        const made = files.changed().map(({ path, digest, bytes }): MadeFile => {
          if (!digest) transaction.remember({ kind: 'ini-file', path })
          // Our own edit of a file that we installed is no change by the user.
          const item = transaction.recall({ kind: 'file', path, sha256: undefined as string[] | undefined })
          if (digest && item?.sha256?.includes(digest))
            transaction.remember({ ...item, sha256: [hash('sha256', bytes)] })
          return { path, anchor: layout.anchorFor(path), bytes, isEdit: true }
        })
        await putFiles(transaction, made)
      }),
  }
}
