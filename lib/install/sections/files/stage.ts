// Getting every new file, whole and flushed, into the scratch folder from which one rename puts it in place.
import { dirname } from 'node:path'
import { onWindows, Pacer } from '../../../core'
import { ancestryOf, attributeBits, change, copy, flush, pathKey, setAttributes, type Copy } from '../../../files'
import { OwnFileWait } from '../../../files/own-files'
import { checkDigest, expectsDigest } from '../../acquire/expected-digests'
import { checkSpace, spaceTakenBy } from '../../acquire/space'
import type { Applying } from '../../apply'
import type { Settings } from '../../call'
import type { Deciding } from '../../decide'
import { digestsOf } from '../../transaction/digests'
import { hasProperties, propertiesOf, setProperties, type Properties } from '../shared/properties'
import { givenTimeOf, isInstalled, isPlaced, type DecidedFile, type FileDecisions } from './decide'

export const SOURCE_ATTRIBUTES = attributeBits.readonly | attributeBits.hidden | attributeBits.system

/** A hook may yet change a file that is right now, so with hooks there has to be a copy at hand. */
export const isStaged = (file: DecidedFile, { hasHooks }: Deciding): boolean =>
  hasHooks ? isInstalled(file) : isPlaced(file)

/** Marks the files that must be copied. An unpacked file goes to one of its targets as it is, if a rename gets it there. */
export async function decideCopies(files: readonly DecidedFile[], deciding: Deciding): Promise<void> {
  const taken = new Set<string>()
  const bytes = new Map<string, number>()
  await new Pacer(deciding.settings.signal).each(files.filter(isInstalled), (file) => {
    const { path, facts, isUnpacked } = file.source
    const scratchParent = (file.scratchParent = deciding.forecast.scratchParentFor(file.target))
    if (!isStaged(file, deciding)) return
    const isMoved = isUnpacked && scratchParent === deciding.root && !taken.has(path)
    if (isMoved) taken.add(path)
    file.isCopied = !isMoved
    // A dry run has unpacked elsewhere.
    if (!isMoved || deciding.dryRun)
      bytes.set(scratchParent, (bytes.get(scratchParent) ?? 0) + spaceTakenBy(facts.size))
  })
  await checkSpace(bytes, deciding.settings)
}

/** A file that is renamed into a folder does not take on its compression, as one made there would. */
function propertiesFor({ entry, target }: DecidedFile, { compression }: Deciding): Properties {
  const own = propertiesOf(entry)
  if (compression.size === 0 || own.compression !== undefined) return own
  const inherited = ancestryOf(dirname(target)).map((folder) => compression.get(pathKey(folder)))
  return { ...own, compression: inherited.find((setting) => setting !== undefined) }
}

async function giveProperties(
  { staged, target }: DecidedFile,
  properties: Properties,
  settings: Settings,
): Promise<void> {
  // Compression needs the file open for writing, which a virus scanner that reads it may forbid.
  if (properties.compression !== undefined) await new OwnFileWait(settings).untilMovable(staged!, target)
  await setProperties(staged!, properties, settings)
}

function foldersAbove(paths: readonly string[], scratch: ReadonlySet<string>): Set<string> {
  const folders = new Set(scratch)
  for (const path of paths) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder)
  }
  return folders
}

export async function stageFiles(decided: FileDecisions, applying: Applying): Promise<void> {
  const { settings, forecast, transaction, meter } = applying
  const files = decided.files.filter((file) => isStaged(file, applying))
  const copies: Copy[] = []
  await new Pacer(settings.signal).each(files, (file) => {
    const { path, facts } = file.source
    file.staged = file.isCopied ? transaction.privateName(file.scratchParent!) : path
    if (file.isCopied) copies.push({ from: path, to: file.staged, isLink: facts.kind === 'link', keepsMode: true })
    // Setup does not carry a source's attributes over.
    else if (onWindows && (facts.attributes & SOURCE_ATTRIBUTES) !== 0) setAttributes(path, 0, settings)
  })
  await copy(copies, { ...settings, onProgress: meter?.copying })
  // Only now, since a file that is moved may have been the source of a copy that keeps its time.
  const timed = files.filter(({ entry }) => entry.mtime !== undefined)
  await change(
    timed.map((file) => ({ kind: 'set-metadata', path: file.staged!, modified: givenTimeOf(file)! })),
    settings,
  )

  const unhashed = files.filter((file) => file.source.sha256 === undefined)
  const staged = unhashed.map((file) => ({ path: file.staged!, kind: file.source.facts.kind }))
  const paths = files.map((file) => file.staged!)
  const scratch = new Set(Array.from(forecast.scratchParents, (scratchParent) => transaction.scratchOf(scratchParent)))
  // Flushing waits for the drive while hashing uses the processor. Both must have ended before a rollback starts.
  const [digests, flushed] = await Promise.allSettled([
    digestsOf(staged, { signal: settings.signal, threads: settings.threads }),
    flush(paths, foldersAbove(paths, scratch), settings),
  ])
  if (digests.status === 'rejected') throw digests.reason
  if (flushed.status === 'rejected') throw flushed.reason
  for (const [index, file] of unhashed.entries()) file.source.sha256 = digests.value[index]
  for (const { entry, source } of decided.files.filter(isInstalled))
    if (expectsDigest(entry)) checkDigest(entry, source, source.sha256, settings)

  await new Pacer(settings.signal).each(files, (file) => {
    const properties = propertiesFor(file, applying)
    if (file.source.facts.kind !== 'file' || !hasProperties(properties)) return undefined
    return giveProperties(file, properties, settings)
  })
}
