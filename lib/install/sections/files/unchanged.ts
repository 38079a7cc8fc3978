// Files that are right already. They stay in place, and only get the time and attributes that a new copy would have.
import type { BigIntStats } from 'node:fs'
import { onWindows, Pacer } from '../../../core'
import { change, examine, findInUse, plainFs, setAttributes } from '../../../files'
import { isElevated } from '../../../system'
import { isProtected, ownershipOf } from '../../../system/ownership'
import { readAccessList } from '../../../system/security'
import type { Applying } from '../../apply'
import type { Deciding } from '../../decide'
import { shapes, stepKind, type Step } from '../../journal'
import { readableDigestsOf } from '../../transaction/digests'
import { attributeMask, propertiesOf, propertySteps, setProperties, SETTABLE_ATTRIBUTES } from '../shared/properties'
import { givenTimeOf, isInstalled, type DecidedFile } from './decide'

const nanoseconds = shapes.plain<string>((value) => typeof value === 'string' && /^-?\d{1,25}$/.test(value))

export const metadataStep = stepKind('metadata', {
  members: { path: shapes.path, modified: nanoseconds, mode: shapes.count },
  path: ({ path }) => path,
  undo: ({ path, modified, mode }, settings) =>
    examine(path) && change([{ kind: 'set-metadata', path, modified: BigInt(modified), mode }], settings),
})

const statsOf = (path: string): BigIntStats => plainFs.lstatSync(path, { bigint: true })

/** Those whom the list names itself, and not by inheritance. */
const trusteesOf = (path: string): string[] =>
  Array.from(readAccessList(path).matchAll(/\(\w+;(\w*);[^)]*;([^;)]*)\)/g)).flatMap(([, flags, trustee]) =>
    flags!.match(/../g)?.includes('ID') ? [] : trustee!,
  )

/** A new copy would be ours alone, and have no other name and no rights of its own. An old one that differs is replaced. */
function hasPlainRights({ target, source, entry }: DecidedFile, { installed }: Deciding): boolean {
  const { nlink, uid } = statsOf(target)
  if (nlink > 1n) return false
  if (!onWindows) return uid === BigInt(process.geteuid!())
  if (entry.permissions?.length) return false
  if (!installed.file(target) && isElevated() && !isProtected(ownershipOf(target))) return false
  const trustees = trusteesOf(target)
  const usual = trustees.length > 0 ? trusteesOf(source.path) : []
  return trustees.every((trustee) => usual.includes(trustee))
}

function digestsAt(
  paths: string[],
  files: readonly DecidedFile[],
  { settings }: Deciding,
): Promise<(string | undefined)[]> {
  const items = paths.map((path, index) => ({ path, kind: files[index]!.source.facts.kind }))
  return readableDigestsOf(items, { signal: settings.signal, threads: settings.threads })
}

/** `hashing` ends once the payload's files have their digests. */
export async function findUnchanged(
  all: readonly DecidedFile[],
  hashing: Promise<unknown> | undefined,
  deciding: Deciding,
): Promise<void> {
  const alike = all.filter((file) => file.isAlike && isInstalled(file))
  if (alike.length === 0) return
  const present = await digestsAt(
    alike.map(({ target }) => target),
    alike,
    deciding,
  )
  await hashing
  const unhashed = alike.filter(({ source }) => source.sha256 === undefined)
  const hashed = await digestsAt(
    unhashed.map(({ source }) => source.path),
    unhashed,
    deciding,
  )
  const incoming = new Map(unhashed.map((file, index) => [file, hashed[index]]))
  const doubtful = new Map<string, () => void>()
  await new Pacer(deciding.settings.signal).repeat(alike.length, (index) => {
    const file = alike[index]!
    const digest = present[index]
    if (digest === undefined || digest !== (file.source.sha256 ?? incoming.get(file))) return
    const leave = (): void => {
      file.result.unchanged = true
      file.source.sha256 = digest
    }
    if (hasPlainRights(file, deciding)) leave()
    else doubtful.set(file.target, leave)
  })
  for (const path of await findInUse([...doubtful.keys()], deciding.settings)) doubtful.get(path)!()
}

/** Those that a hook has changed or moved since they were found to be right. */
export async function editedSince(all: readonly DecidedFile[], deciding: Deciding): Promise<DecidedFile[]> {
  const files = all.filter(({ result }) => result.unchanged)
  const digests = await digestsAt(
    files.map(({ target }) => target),
    files,
    deciding,
  )
  return files.filter(({ source }, index) => digests[index] !== source.sha256)
}

/** The bits that the umask leaves of a copy's mode. Asking for the umask itself would change it for a moment. */
async function modeMaskIn({ transaction, settings }: Applying, scratchParent: string): Promise<number> {
  const probe = transaction.privateName(scratchParent)
  await change([{ kind: 'make-new-folder', path: probe, mode: 0o777 }], settings)
  return (examine(probe)!.mode | 0o755) & 0o777
}

export async function refreshUnchanged(all: readonly DecidedFile[], applying: Applying): Promise<void> {
  const { settings, transaction } = applying
  const files = all.filter(({ result }) => result.unchanged)
  const steps: Step[] = []
  const changes: { kind: 'set-metadata'; path: string; modified: bigint; mode: number }[] = []
  const withProperties: DecidedFile[] = []
  const fromDisk = onWindows ? undefined : files.find(({ source }) => !source.isUnpacked)
  const mask = fromDisk ? await modeMaskIn(applying, fromDisk.scratchParent!) : 0o7777
  await new Pacer(settings.signal).each(files, (file) => {
    const { target: path, source, entry } = file
    const found = examine(path)!
    const attributes = attributeMask(entry.attribs)
    const isPlain = onWindows || found.kind !== 'file'
    const fresh = source.isUnpacked ? 0o7777 : mask
    const mode = isPlain ? found.mode : source.facts.mode & fresh & (attributes ? ~0o222 : ~0)
    if (found.modified !== source.facts.modified || found.mode !== mode) {
      // An unpacked file may have gone to another of its targets by now, so its time was noted beforehand.
      changes.push({ kind: 'set-metadata', path, modified: file.modified!, mode })
      steps.push(metadataStep.of({ path, modified: String(statsOf(path).mtimeNs), mode: found.mode }))
    }
    const { permissions, compression } = propertiesOf(entry)
    const differs = (found.attributes & SETTABLE_ATTRIBUTES) !== attributes
    if (!onWindows || !(differs || permissions?.length || compression !== undefined)) return
    withProperties.push(file)
    steps.push(...propertySteps(path, { permissions, compression: compression ?? false }))
  })
  await transaction.intend(steps)
  await change(changes, settings)
  for (const { target, entry } of withProperties) {
    setAttributes(target, 0, settings)
    await setProperties(target, propertiesOf(entry), settings)
  }
}

/** Call while the sources are still where they were found. */
export async function noteTimes(all: readonly DecidedFile[], { settings }: Deciding): Promise<void> {
  await new Pacer(settings.signal).each(all, (file) => {
    const { path, facts } = file.source
    if (!file.result.unchanged) return
    file.modified =
      givenTimeOf(file) ?? (facts.kind === 'link' ? statsOf(path) : plainFs.statSync(path, { bigint: true })).mtimeNs
  })
}
