// The calls that look at the input before anything is written. native/binding/pack_lists.cc is the other half.
import { loadAddon } from '../../core/addon'
import { runJob, type JobHandle } from '../../core/job'
import { Pacer } from '../../core/pace'
import { itemKinds, type Facts } from '../../files/operations'
import { isUnicode } from './entry-path'
import type { Item, Piece, ProgramKind, Time } from './item'
import type { Settings } from './options'

/** In the order of `ProgramKind` in native/archive/pack/program_kind.h. */
const programKinds = ['none', 'x86', 'arm64', 'other'] as const satisfies ProgramKind[]

/** Something on disk. */
export interface Found extends Pick<Facts, 'kind' | 'size' | 'mode' | 'attributes'> {
  /** The index of the folder that holds it, among those that were listed. */
  folder: number
  name: string
  linkTarget: string
  /** Whether its name and its target are valid Unicode. */
  isUnicode: boolean
  time: Time
  stamp: number
}

export interface PieceList {
  paths: string
  rows: Uint8Array
}

type FoundTable = JobHandle<{ texts: string; rows: Float64Array }>
type Arrangement = { order: Uint32Array; externalLinks: Uint32Array }

interface Binding {
  listSourceFolders(folders: string, threads: number): FoundTable
  examineSourcePaths(paths: string): FoundTable
  identifySourceFiles(files: PieceList, threads: number): JobHandle<Buffer>
  identifySourceBytes(head: Uint8Array): number
  arrangeEntryPaths(paths: string, linkTargets: string): JobHandle<Arrangement>
}

const NUMBERS_PER_FOUND = 9
const NUMBERS_PER_PIECE = 3
/** As `kProgramHeadSize` in native/archive/pack/program_kind.h. */
const PROGRAM_HEAD_SIZE = 1024

const addon = (): Binding => loadAddon<Binding>()

const textList = (texts: readonly string[]): string => (texts.length === 0 ? '' : `${texts.join('\0')}\0`)

const run = <Result>(start: () => JobHandle<Result>, { operation, signal }: Settings): Promise<Result> =>
  runJob(operation, start, { signal })

async function readTable(start: () => FoundTable, settings: Settings): Promise<Found[]> {
  const { texts, rows } = await run(start, settings)
  const found: Found[] = []
  let end = -1
  const nextText = (): string => texts.slice(end + 1, (end = texts.indexOf('\0', end + 1)))
  await new Pacer(settings.signal).repeat(rows.length / NUMBERS_PER_FOUND, (index) => {
    const at = index * NUMBERS_PER_FOUND
    const [name, linkTarget] = [nextText(), nextText()]
    found.push({
      name,
      linkTarget,
      folder: rows[at]!,
      kind: itemKinds[rows[at + 1]!]!,
      size: rows[at + 2]!,
      time: { seconds: rows[at + 3]!, nanoseconds: rows[at + 4]! },
      mode: rows[at + 5]!,
      attributes: rows[at + 6]!,
      stamp: rows[at + 7]!,
      isUnicode: rows[at + 8] === 1 && isUnicode(name) && isUnicode(linkTarget),
    })
  })
  return found
}

/** What lies directly in these folders. */
export const listFolders = (folders: string[], settings: Settings): Promise<Found[]> =>
  readTable(() => addon().listSourceFolders(textList(folders), settings.threads), settings)

/** What each path leads to. A missing one is `ENOENT`. */
export const examineSources = (paths: string[], settings: Settings): Promise<Found[]> =>
  readTable(() => addon().examineSourcePaths(textList(paths)), settings)

export async function toPieceList(pieces: readonly Piece[], pacer: Pacer): Promise<PieceList> {
  const paths: string[] = []
  let lastRoot = ''
  const rows = new Float64Array(pieces.length * NUMBERS_PER_PIECE)
  await pacer.repeat(pieces.length, (index) => {
    const { size, file, countsAsProgress } = pieces[index]!
    const at = index * NUMBERS_PER_PIECE
    rows[at] = size
    rows[at + 1] = countsAsProgress ? 1 : 0
    rows[at + 2] = file ? file.stamp : -1
    if (!file) return
    // An empty root stands for the one before, which halves the list.
    paths.push(file.root === lastRoot ? '' : file.root, file.relative)
    lastRoot = file.root
  })
  return { paths: textList(paths), rows: new Uint8Array(rows.buffer) }
}

/** Sets `program` of each item from its first bytes. */
export async function identifyPrograms(items: readonly Item[], settings: Settings): Promise<void> {
  const pacer = new Pacer(settings.signal)
  const list = await toPieceList(await pacer.map(items, ({ content }) => content), pacer)
  const ofFiles = await run(() => addon().identifySourceFiles(list, settings.threads), settings)
  let next = 0
  await pacer.each(items, (item) => {
    const { bytes, size } = item.content
    const kind = bytes ? addon().identifySourceBytes(bytes(0, Math.min(size, PROGRAM_HEAD_SIZE))) : ofFiles[next++]!
    item.program = programKinds[kind]!
  })
}

/** Gives indexes: of all items in the order of their tree, and of the links that lead outside. Throws for a bad path. */
export async function arrange(items: readonly Item[], settings: Settings): Promise<Arrangement> {
  const pacer = new Pacer(settings.signal)
  const paths = textList(await pacer.map(items, ({ path }) => path))
  const targets = textList(await pacer.map(items, ({ linkTarget }) => linkTarget))
  return run(() => addon().arrangeEntryPaths(paths, targets), settings)
}
