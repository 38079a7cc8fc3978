// Getting every new file, whole and flushed, into the scratch folder from which one rename puts it in place.
import { dirname } from 'node:path'
import type { Progress } from '../../core/options'
import { Pacer } from '../../core/pace'
import { digestsOf } from '../digests'
import { attributeBits } from '../flags'
import { copy, flush, setAttributes, type Copy } from '../native-files'
import { ancestorsOf, onWindows, pathKey } from '../paths'
import type { Planning } from '../planning'
import { hasProperties, propertiesOf, setProperties, type Properties } from '../properties'
import type { Transaction } from '../transaction/transaction'
import type { PlannedFile } from './decide'
import { checkSpace, spaceTakenBy } from './space'

const SOURCE_ATTRIBUTES = attributeBits.readonly | attributeBits.hidden | attributeBits.system

/** The files that must be copied. An unpacked file goes to one of its targets as it is, if a rename gets it there. */
export async function planCopies(files: readonly PlannedFile[], planning: Planning): Promise<Set<PlannedFile>> {
  const taken = new Set<string>()
  const copied = new Set<PlannedFile>()
  const bytes = new Map<string, number>()
  await new Pacer(planning.settings.signal).each(files, (file) => {
    const { path, facts, isUnpacked } = file.source
    const anchor = (file.anchor = planning.layout.anchorFor(file.target))
    const isMoved = isUnpacked && anchor === planning.root && !taken.has(path)
    if (isMoved) taken.add(path)
    else copied.add(file)
    // A dry run has unpacked elsewhere.
    if (!isMoved || planning.dryRun) bytes.set(anchor, (bytes.get(anchor) ?? 0) + spaceTakenBy(facts.size))
  })
  await checkSpace(bytes, planning.settings)
  return copied
}

/** A file that is renamed into a folder does not take on its compression, as one made there would. */
function propertiesFor({ entry, target }: PlannedFile, { compression }: Planning): Properties {
  const own = propertiesOf(entry)
  if (compression.size === 0 || own.compression !== undefined) return own
  const inherited = Array.from(ancestorsOf(target), (folder) => compression.get(pathKey(folder)))
  return { ...own, compression: inherited.find((setting) => setting !== undefined) }
}

function foldersAbove(paths: readonly string[], scratch: ReadonlySet<string>): Set<string> {
  const folders = new Set(scratch)
  for (const path of paths) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder)
  }
  return folders
}

export async function stageFiles(
  files: readonly PlannedFile[],
  copied: ReadonlySet<PlannedFile>,
  planning: Planning,
  transaction: Transaction,
  onProgress: ((progress: Progress) => void) | undefined,
): Promise<void> {
  const { settings, layout } = planning
  const copies: Copy[] = []
  await new Pacer(settings.signal).each(files, (file) => {
    const { path, facts } = file.source
    file.staged = copied.has(file) ? transaction.privateName(file.anchor!) : path
    if (copied.has(file)) copies.push({ from: path, to: file.staged, isLink: facts.kind === 'link' })
    // Setup does not carry a source's attributes over.
    else if (onWindows && (facts.attributes & SOURCE_ATTRIBUTES) !== 0) setAttributes(path, 0)
  })
  await copy(copies, { ...settings, onProgress })

  const unhashed = files.filter((file) => file.sha256 === undefined)
  const staged = unhashed.map((file) => ({ path: file.staged!, kind: file.source.facts.kind }))
  const paths = files.map((file) => file.staged!)
  const scratch = new Set(Array.from(layout.anchors, (anchor) => transaction.scratchOf(anchor)))
  // The one waits for the drive, and the other for the processor. Both must have ended before a rollback starts.
  const [digests, flushed] = await Promise.allSettled([
    digestsOf(staged, { signal: settings.signal, threads: settings.threads }),
    flush(paths, foldersAbove(paths, scratch), settings),
  ])
  if (digests.status === 'rejected') throw digests.reason
  if (flushed.status === 'rejected') throw flushed.reason
  for (const [index, file] of unhashed.entries()) file.sha256 = digests.value[index]

  await new Pacer(settings.signal).each(files, (file) => {
    const properties = propertiesFor(file, planning)
    if (file.source.facts.kind !== 'file' || !hasProperties(properties)) return undefined
    return setProperties(file.staged!, properties, settings)
  })
}
