// What can still be read from a damaged journal. docs/journal.md has the rules.
import { isAtOrInside, plainFs } from '../../files'
import { transactionOf } from './history'
import type { Item } from './kinds'
import { decodeBody, decodeRecord, isIntact, linesIn } from './lines'
import { newId, realPathOf } from './places'
import { appItem, dirItem, fileItem, topFolderItem, type FileItem } from './records'
import type { JournalRecord, RecordOf, Vocabulary } from './records'
import { Malformed } from './shapes'
import { UninstallLog } from './uninstall-log'

export interface Salvage {
  /** A sound journal. */
  records: JournalRecord[]
  /** The scratch folders of an interrupted transaction that lost steps. They may hold the only copy of a file. */
  abandoned: string[]
}

/** Stands in for a lost `app` item, since a journal without one is deleted. */
const unknownApp = appItem.of({ appId: '', appName: 'an unknown program', appVersion: '', mode: 'user' })

/** An unknown name is no damage, and is thrown. */
function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof Malformed && !error.unknown) return undefined
    throw error
  }
}

/**
 * The items of a damaged line that do no harm if they are wrong: files inside the folder, which go only if their
 * digest fits, and folders there, which go only if they are empty.
 */
function harmlessItemsIn(line: Buffer, root: string, vocabulary: Vocabulary): RecordOf<'items'> {
  const add = (line.toString().match(/\{"kind":"(?:file|dir)"[^{}]*\}/g) ?? []).flatMap((text): Item[] => {
    const body = `{"type":"items","drop":[],"add":[${text}]}`
    const record = unlessMalformed(() => decodeBody(body, root, vocabulary)) as RecordOf<'items'> | undefined
    const { kind, path, sha256 } = (record?.add[0] ?? {}) as Partial<FileItem>
    if (path === undefined || !isAtOrInside(root, path) || !plainFs.existsSync(path)) return []
    return kind === dirItem.name ? [dirItem.of({ path })] : sha256 ? [fileItem.of({ path, sha256 })] : []
  })
  return { type: 'items', drop: [], add }
}

/** Throws {@link Malformed} only for a name that a later release has written. */
export function salvage(bytes: Buffer, root: string, vocabulary: Vocabulary): Salvage {
  const installed = new UninstallLog(vocabulary)
  const time = new Date().toISOString()
  let committed: RecordOf<'begin'> = { type: 'begin', id: newId(), operation: 'install', time, dir: realPathOf(root) }
  let leftovers: string[] = []
  /** The records since the last transaction that is known to have ended. */
  let open: JournalRecord[] = []
  let hasGap = false
  let followsDamage = false
  const scratch = (): string[] => open.flatMap((record) => (record.type === 'scratch' ? record.folders : []))

  // A rollback cuts its items off, so those that anything follows were committed.
  function settle(): void {
    const edits = open.filter((record) => record.type === 'items')
    const begin = open.find((record) => record.type === 'begin')
    if (begin && edits.length > 0) committed = begin
    if (begin?.created && !installed.app) installed.add(topFolderItem.of({ path: begin.created }))
    for (const { drop } of edits) for (const item of drop) installed.drop(item)
    for (const { add } of edits) for (const item of add) installed.add(item)
    open = []
    hasGap = false
  }

  for (const line of linesIn(bytes)) {
    const record = isIntact(line) ? unlessMalformed(() => decodeRecord(line, root, vocabulary)) : undefined
    hasGap ||= followsDamage && record !== undefined
    followsDamage = !record
    if (record?.type === 'commit' && record.clear) installed.clear()
    if (record?.type === 'commit') leftovers = leftovers.concat(scratch())
    if (record?.type === 'end') leftovers = record.leftovers
    if (record?.type === 'begin' || record?.type === 'commit' || record?.type === 'end') settle()
    if (record?.type !== 'commit' && record?.type !== 'end')
      open.push(record ?? harmlessItemsIn(line, root, vocabulary))
  }

  if (!installed.app) installed.add(unknownApp)
  const records = transactionOf(committed, installed.items(), leftovers)
  const steps = open.filter((record) => record.type === 'steps')
  const begin = open.find((record) => record.type === 'begin') ?? committed
  const folders = scratch()
  if (steps.length + folders.length > 0) records.push(begin, { type: 'scratch', folders: hasGap ? [] : folders })
  return { records: records.concat(steps), abandoned: hasGap ? folders : [] }
}
