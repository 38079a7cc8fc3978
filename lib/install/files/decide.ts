// From the files that the entries name to what happens to each.
import { readlinkSync } from 'node:fs'
import { dirname, isAbsolute, resolve } from 'node:path'
import { Pacer } from '../../core/pace'
import { getFileVersion } from '../../system/pe/file-version'
import { pendingRestartOperations } from '../../system'
import { readableDigestsOf } from '../digests'
import { attributeBits, has } from '../flags'
import type { NewFolder, Occupant } from '../layout'
import { chunksOf, examine, type Facts } from '../native-files'
import { isProtectedSystemFile } from '../native-windows'
import { below, isAtOrInside, onWindows, pathKey, quoted } from '../paths'
import type { FileEntry } from '../plan'
import { bitnessOf, checkTarget, expandLoosely, expandPath, planFolder, type Planning } from '../planning'
import type { FileResult, Question } from '../results'
import { failure } from '../settings'
import { decideExisting, decideMissing, type Candidate, type Verdict } from './replacement'
import type { SourceItem } from './sources'

export interface PlannedFile {
  entry: FileEntry
  source: SourceItem
  target: string
  result: FileResult
  /** Something is at the target when this file's turn comes. */
  exists: boolean
  /** These are set on the way to staging, for a file that is installed. */
  anchor?: string
  staged?: string
  sha256?: string | undefined
  /** Where it waits for the restart. */
  pending?: string
}

export interface FileDecisions {
  files: PlannedFile[]
  /** Each after its parent. */
  folders: { entry: FileEntry; newFolders: NewFolder[] }[]
}

const VERSIONS_AT_ONCE = 32
const SMALLEST_PE_FILE = 256

const questions: Partial<Record<Question['kind'], string>> = {
  overwrite: 'exists. Replace it?',
  'overwrite-newer': 'is newer than the file being installed. Replace it?',
  'overwrite-read-only': 'is read-only. Replace it?',
}

export const isInstalled = (file: PlannedFile): boolean => file.result.action !== 'skipped'

/** Gives the target of each of an entry's sources. */
export function targetsOf(entry: FileEntry, planning: Planning): (source: SourceItem) => string {
  const destDir = checkTarget(expandPath(entry.destDir, 'destDir', planning, bitnessOf(entry)), planning)
  const destName = entry.destName && expandLoosely(entry.destName, planning).replaceAll('\\', '/')
  if (destName?.split('/').some((name) => name === '' || name === '.' || name === '..')) {
    throw failure(planning.settings, 'ERR_UNSAFE_PATH', `The destName ${quoted(destName)} is not a name`, destName)
  }
  return ({ path, relative, facts, isUnpacked }) => {
    const renamed = destName && facts.kind !== 'folder' && relative.slice(0, relative.lastIndexOf('/') + 1) + destName
    const target = checkTarget(below(destDir, renamed || relative), planning)
    if (facts.kind !== 'link' || !isUnpacked) return target
    // A link that stayed inside the payload may not once it is put elsewhere.
    const link = readlinkSync(path)
    const leadsTo = resolve(dirname(target), link)
    if (!isAbsolute(link) && [planning.root, destDir].some((folder) => isAtOrInside(folder, leadsTo))) return target
    throw failure(planning.settings, 'ERR_UNSAFE_PATH', `The link ${quoted(target)} would lead outside`, target)
  }
}

class Decider {
  readonly #versions = new Map<string, Promise<string | undefined>>()

  constructor(private readonly planning: Planning) {}

  #versionOf(path: string, { kind, size }: Facts): Promise<string | undefined> {
    if (kind === 'other' || (kind === 'file' && size < SMALLEST_PE_FILE)) return Promise.resolve(undefined)
    // To Setup, a file that cannot be read has no version. If it matters, replacing it fails later.
    const read = (): Promise<string | undefined> =>
      getFileVersion(path).then(
        (found) => found?.fileVersion,
        () => undefined,
      )
    if (!this.#versions.has(path)) this.#versions.set(path, read())
    return this.#versions.get(path)!
  }

  #candidate(path: string, facts: Facts): Candidate {
    const { signal, threads } = this.planning.settings
    return {
      modified: facts.modified,
      version: () => this.#versionOf(path, facts),
      digest: async () => (await readableDigestsOf([{ path, kind: facts.kind }], { signal, threads }))[0],
    }
  }

  async #ask(kind: Question['kind'], path: string): Promise<boolean> {
    const { settings } = this.planning
    if (settings.onConfirm)
      return Boolean(await settings.onConfirm({ kind, path, message: `${quoted(path)} ${questions[kind]}` }))
    if (kind !== 'overwrite-read-only') return false
    throw failure(
      settings,
      'EACCES',
      `${quoted(path)} is read-only. The flag 'overwritereadonly' would replace it`,
      path,
    )
  }

  /** Starts reading the versions that the next decisions need, so that they do not wait for each in turn. */
  readAhead(entry: FileEntry, pairs: { source: SourceItem; occupant: Occupant | undefined }[]): void {
    this.#versions.clear()
    if (has(entry, 'ignoreversion') || has(entry, 'onlyifdoesntexist')) return
    for (const { source, occupant } of pairs) {
      if (!occupant) continue
      void this.#versionOf(source.path, source.facts)
      void this.#versionOf(occupant.contents, occupant.facts)
    }
  }

  decide(entry: FileEntry, source: SourceItem, target: string, occupant: Occupant): Promise<Verdict> {
    return decideExisting(entry.flags ?? [], this.#candidate(source.path, source.facts), {
      ...this.#candidate(occupant.contents, occupant.facts),
      readOnly: occupant.readOnly,
      // Asking Windows is slow, and a file of ours is not one of its own.
      isProtected: () => onWindows && !this.planning.ledger.file(target) && isProtectedSystemFile(target),
      ask: (kind) => this.#ask(kind, target),
    })
  }
}

/** What an earlier installation or removal has left for the restart would undo this one. */
function refusePendingChanges(files: PlannedFile[], { settings, ledger }: Planning): void {
  const operations = pendingRestartOperations()
  if (operations.length === 0) return
  const targets = new Set(files.filter(isInstalled).map(({ target }) => pathKey(target)))
  for (const { source, target: path = source } of operations) {
    if (!targets.has(pathKey(path))) continue
    // Installing the file takes our own waiting copy away, and then Windows has nothing to move.
    if (path !== source && (ledger.file(path)?.pending?.includes(source) || !examine(source))) continue
    throw failure(
      settings,
      'ERR_FILE_IN_USE',
      `${quoted(path)} is due to change at the next restart. Restart first`,
      path,
    )
  }
}

export async function decideFiles(
  entries: { entry: FileEntry; sources: SourceItem[]; targetOf: (source: SourceItem) => string }[],
  planning: Planning,
): Promise<FileDecisions> {
  const { layout, settings } = planning
  const decider = new Decider(planning)
  const decisions: FileDecisions = { files: [], folders: [] }

  function needFolder(entry: FileEntry, path: string): void {
    const newFolders = planFolder(path, planning)
    if (newFolders.length > 0) decisions.folders.push({ entry, newFolders })
  }

  function record(entry: FileEntry, source: SourceItem, target: string, exists: boolean, verdict: Verdict): void {
    const result: FileResult = {
      path: target,
      action: verdict.install ? 'installed' : 'skipped',
      reason: verdict.reason,
    }
    if (verdict.install) needFolder(entry, dirname(target))
    decisions.files.push({ entry, source, target, result, exists })
    planning.result.files.push(result)
    if (has(entry, 'isreadme')) planning.result.readme ??= target
    if (!verdict.install) return
    const readOnly = entry.attribs?.includes('readonly') ?? false
    layout.addFile(target, { facts: source.facts, contents: source.path, readOnly })
  }

  const chunks = entries.flatMap((each) =>
    Array.from(chunksOf(each.sources, VERSIONS_AT_ONCE), (sources) => ({ ...each, sources })),
  )
  await new Pacer(settings.signal).each(chunks, async ({ entry, sources, targetOf }) => {
    const pairs = sources.map((source) => {
      const target = targetOf(source)
      return { source, target, occupant: source.facts.kind === 'folder' ? undefined : layout.occupantOf(target) }
    })
    decider.readAhead(entry, pairs)
    for (const { source, target, occupant } of pairs) {
      if (source.facts.kind === 'folder') needFolder(entry, target)
      else if (!occupant) record(entry, source, target, false, decideMissing(entry.flags ?? []))
      else record(entry, source, target, true, await decider.decide(entry, source, target, occupant))
    }
  })
  if (onWindows) refusePendingChanges(decisions.files, planning)
  return decisions
}

/** Off Windows a file's mode comes from its source, which may make it read-only without the plan saying so. */
export const isReadOnlyBySource = ({ source, entry }: PlannedFile): boolean =>
  !onWindows && (source.facts.attributes & attributeBits.readonly) !== 0 && !entry.attribs?.includes('readonly')
