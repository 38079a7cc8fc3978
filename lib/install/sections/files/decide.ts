// From the files that the entries name to what happens to each.
import { dirname, isAbsolute, resolve } from 'node:path'
import { chunksOf, failure, onWindows, Pacer, quoted } from '../../../core'
import {
  ancestryOf,
  below,
  examine,
  fileInUseError,
  isAtOrInside,
  isReadOnly,
  pathKey,
  plainFs,
  type Facts,
} from '../../../files'
import { pendingRestartOperations } from '../../../system'
import { getFileVersion } from '../../../system/pe/file-version'
import { isProtectedSystemFile } from '../../../system/security'
import type { UnpackedFolder } from '../../acquire'
import { UNFETCHED, type SourceItem } from '../../acquire/sources'
import type { FileResult, Question } from '../../call'
import { needFolder, type Deciding, type ExpectedFile, type NewFolder } from '../../decide'
import { bitnessOf, checkTarget, expandLoosely, expandPath, has, type PlanContext } from '../../plan'
import { readableDigestsOf } from '../../transaction/digests'
import type { FileEntry } from './entry'
import { decideExisting, decideMissing, decideUnseen, type Candidate, type Verdict } from './replacement'

export interface DecidedFile {
  entry: FileEntry
  source: SourceItem
  target: string
  result: FileResult
  /** Something is at the target when this file's turn comes. */
  exists: boolean
  /** That is a file on disk of the source's kind and size, so it may be right already. */
  isAlike: boolean
  /** The source's time in nanoseconds, for a file that is. */
  modified?: bigint
  /** These are set on the way to staging, for a file that is installed. */
  scratchParent?: string
  /** It cannot simply be renamed from where it was unpacked. */
  isCopied?: boolean
  staged?: string
  /** Where it waits for the restart. */
  pending?: string
}

export interface FileDecisions {
  files: DecidedFile[]
  /** Each after its parent. */
  folders: { entry: FileEntry; newFolders: NewFolder[] }[]
  unpacked?: UnpackedFolder[]
}

const VERSIONS_AT_ONCE = 32
const SMALLEST_PE_FILE = 256

const questions: Partial<Record<Question['kind'], string>> = {
  overwrite: 'exists. Replace it?',
  'overwrite-newer': 'is newer than the file being installed. Replace it?',
  'overwrite-read-only': 'is read-only. Replace it?',
}

export const isInstalled = (file: DecidedFile): boolean => file.result.action !== 'skipped'

/** Unlike one that is right already, it takes the place of what is there. */
export const isPlaced = (file: DecidedFile): boolean => isInstalled(file) && !file.result.unchanged

export const willBeThere = (file: DecidedFile): boolean => file.exists || isInstalled(file)

/** The entry's `mtime`, in nanoseconds. */
export const givenTimeOf = ({ entry, source }: DecidedFile): bigint | undefined =>
  entry.mtime === undefined ? undefined : BigInt(source.facts.modified) * 1_000_000n

/** An entry with its `destDir` and `destName` expanded. */
export interface Destination {
  entry: FileEntry
  destDir: string
  destName: string | undefined
}

export function destinationOf(entry: FileEntry, context: PlanContext): Destination {
  const destDir = checkTarget(expandPath(entry.destDir, 'destDir', context, bitnessOf(entry)), context)
  const destName = entry.destName && expandLoosely(entry.destName, context).replaceAll('\\', '/')
  if (destName?.split('/').some((name) => name === '' || name === '.' || name === '..')) {
    throw failure(context.settings, 'ERR_UNSAFE_PATH', `The destName ${quoted(destName)} is not a name`, destName)
  }
  return { entry, destDir, destName }
}

/** With `extractarchive`, a `destName` is the archive's. */
const isRenamed = (entry: FileEntry): boolean => entry.destName !== undefined && !has(entry, 'extractarchive')

function targetOf(
  { path, relative, facts, isUnpacked, mayLeadOutside }: SourceItem,
  { entry, destDir, destName }: Destination,
  context: PlanContext,
): string {
  const renamed =
    destName &&
    isRenamed(entry) &&
    facts.kind !== 'folder' &&
    relative.slice(0, relative.lastIndexOf('/') + 1) + destName
  const target = checkTarget(below(destDir, renamed || relative), context)
  if (facts.kind !== 'link' || !isUnpacked || mayLeadOutside) return target
  // A link that stayed inside the payload may not once it is put elsewhere.
  const link = plainFs.readlinkSync(path)
  const leadsTo = resolve(dirname(target), link)
  if (!isAbsolute(link) && [context.root, destDir].some((folder) => isAtOrInside(folder, leadsTo))) return target
  throw failure(context.settings, 'ERR_UNSAFE_PATH', `The link ${quoted(target)} would lead outside`, target)
}

const isUnseen = (source: SourceItem, existing: ExpectedFile): boolean =>
  source.path === UNFETCHED || existing.contents === UNFETCHED

class Decider {
  readonly #versions = new Map<string, Promise<string | undefined>>()
  readonly #safeFolders = new Set<string>()

  constructor(private readonly deciding: Deciding) {}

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
    const { signal, threads } = this.deciding.settings
    return {
      modified: facts.modified,
      version: () => this.#versionOf(path, facts),
      digest: async () => (await readableDigestsOf([{ path, kind: facts.kind }], { signal, threads }))[0],
    }
  }

  async #ask(kind: Question['kind'], path: string): Promise<boolean> {
    const { settings } = this.deciding
    if (settings.onConfirm)
      return Boolean(await settings.onConfirm({ kind, path, message: `${quoted(path)} ${questions[kind]}` }))
    if (kind !== 'overwrite-read-only') return false
    const message = `${quoted(path)} is read-only. The flag 'overwritereadonly' would replace it`
    throw failure(settings, 'EACCES', message, path)
  }

  /** What is on disk now, which may not be what the file's turn finds. An error comes again in that turn. */
  #glanceAt(target: string): Facts | undefined {
    const { forecast, settings } = this.deciding
    const folder = dirname(target)
    try {
      if (!forecast.isPresent(folder)) return undefined
      if (!this.#safeFolders.has(folder)) settings.links?.check(folder)
      this.#safeFolders.add(folder)
      return examine(target)
    } catch {
      return undefined
    }
  }

  /** Starts reading the versions that the next decisions need, so that they do not wait for each in turn. */
  readAhead(next: readonly Pick<DecidedFile, 'entry' | 'source' | 'target'>[]): void {
    this.#versions.clear()
    for (const { entry, source, target } of next) {
      if (source.facts.kind === 'folder' || has(entry, 'ignoreversion') || has(entry, 'onlyifdoesntexist')) continue
      const existing = this.#glanceAt(target)
      if (existing?.kind !== 'file' || source.path === UNFETCHED) continue
      void this.#versionOf(source.path, source.facts)
      void this.#versionOf(target, existing)
    }
  }

  decide(entry: FileEntry, source: SourceItem, target: string, existing: ExpectedFile): Promise<Verdict> {
    const { installed, hookContext } = this.deciding
    // The log lacks the marks that the first release set, and the files that are never uninstalled.
    const isOwnMark = has(entry, 'uninsneveruninstall')
      ? (installed.app ?? hookContext.previous) && isMadeReadOnly({ entry, source })
      : entry.attribs?.includes('readonly') && installed.file(target)
    const decide = isUnseen(source, existing) ? decideUnseen : decideExisting
    // What an earlier entry puts there is not the user's.
    const flags = (entry.flags ?? []).filter((flag) => flag !== 'keepchanged' || existing.contents === target)
    return decide(flags, this.#candidate(source.path, source.facts), {
      ...this.#candidate(existing.contents, existing.facts),
      readOnly: existing.readOnly && !isOwnMark,
      installedDigests: installed.file(target)?.sha256 ?? [],
      // Asking Windows is slow, and a file that we installed cannot be one that it protects.
      isProtected: () => onWindows && !installed.file(target) && isProtectedSystemFile(target),
      ask: (kind) => this.#ask(kind, target),
    })
  }
}

/** What an earlier installation or removal has left for the restart would undo this one. */
async function refusePendingChanges(files: DecidedFile[], { settings, installed }: Deciding): Promise<void> {
  const operations = pendingRestartOperations()
  if (operations.length === 0) return
  const targets = new Set(files.filter(isInstalled).map(({ target }) => pathKey(target)))
  for (const { source, target: path = source } of operations) {
    if (!targets.has(pathKey(path))) continue
    // Installing the file takes our own waiting copy away, and then Windows has nothing to move.
    if (path !== source && (installed.file(path)?.pending?.includes(source) || !examine(source))) continue
    throw await fileInUseError(
      { ...settings, path },
      `${quoted(path)} is due to change at the next restart. Restart first`,
    )
  }
}

/** A new folder gets the mode of the source's folder in its place. Its owner must be able to upgrade and remove it. */
function takeModes(
  newFolders: NewFolder[],
  { path, relative }: SourceItem,
  target: string,
  hasOtherName: boolean,
): void {
  const sources = ancestryOf(path).slice(0, relative.split('/').length)
  const targets = ancestryOf(target)
  for (const folder of hasOtherName ? [] : newFolders) {
    const source = sources[targets.indexOf(folder.path)]
    if (source) folder.mode = ((examine(source, 'follow')?.mode ?? 0o777) & 0o777) | 0o700
  }
}

export async function decideFiles(
  destinations: readonly Destination[],
  sourcesOfEntries: readonly SourceItem[][],
  deciding: Deciding,
): Promise<FileDecisions> {
  const { forecast, settings } = deciding
  const decider = new Decider(deciding)
  const decisions: FileDecisions = { files: [], folders: [] }

  function addFolder(entry: FileEntry, source: SourceItem, target: string): void {
    const newFolders = needFolder(source.facts.kind === 'folder' ? target : dirname(target), deciding)
    if (newFolders.length === 0) return
    if (!onWindows) takeModes(newFolders, source, target, isRenamed(entry))
    decisions.folders.push({ entry, newFolders })
  }

  function record(
    entry: FileEntry,
    source: SourceItem,
    target: string,
    existing: ExpectedFile | undefined,
    verdict: Verdict,
  ): void {
    const action = verdict.install ? 'installed' : 'skipped'
    const result: FileResult = { path: target, action, reason: verdict.reason }
    if (verdict.install) addFolder(entry, source, target)
    const { kind, size } = source.facts
    const isAlike =
      source.path !== UNFETCHED &&
      existing?.contents === target &&
      existing.facts.kind === kind &&
      existing.facts.size === size
    decisions.files.push({ entry, source, target, result, exists: existing !== undefined, isAlike })
    forecast.want(target)
    deciding.result.files.push(result)
    if (has(entry, 'isreadme')) deciding.result.readme ??= target
    if (verdict.install) forecast.addFile(target, { facts: source.facts, contents: source.path, readOnly: false })
  }

  for (const { entry, destDir } of deciding.dryRun ? destinations : []) {
    if (has(entry, 'download') && has(entry, 'extractarchive')) forecast.unforeseen.push(destDir)
  }

  // A chunk spans entries, since a plan may have an entry for each file.
  const all = destinations.flatMap((destination, index) =>
    sourcesOfEntries[index]!.map((source) => ({ destination, source })),
  )
  await new Pacer(settings.signal).each([...chunksOf(all, VERSIONS_AT_ONCE)], async (chunk) => {
    const next = chunk.map(({ destination, source }) => ({
      entry: destination.entry,
      source,
      target: targetOf(source, destination, deciding),
    }))
    decider.readAhead(next)
    for (const { entry, source, target } of next) {
      if (source.facts.kind === 'folder') {
        addFolder(entry, source, target)
        continue
      }
      const existing = forecast.fileAt(target, !has(entry, 'onlyifdestfileexists'))
      const verdict = existing
        ? await decider.decide(entry, source, target, existing)
        : decideMissing(entry.flags ?? [])
      record(entry, source, target, existing, verdict)
    }
  })
  if (onWindows) await refusePendingChanges(decisions.files, deciding)
  return decisions
}

/** Off Windows a file's mode comes from its source, which may make it read-only without the plan saying so. */
export const isMadeReadOnly = ({ source, entry }: Pick<DecidedFile, 'source' | 'entry'>): boolean =>
  entry.attribs?.includes('readonly') || (!onWindows && isReadOnly(source.facts))
