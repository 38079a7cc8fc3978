// Taking the items of an uninstall log through the sections. `uninstall` does so with all, and an upgrade with some.
import { Pacer } from '../../core'
import { examine } from '../../files'
import type { Removing } from '../apply'
import { keep, passOver, type Removal } from '../decide'
import { dirItem, fileItem, type FileItem, type Item } from '../journal'
import { belongsTo, ownerOf, type Rival } from '../previous'
import { sections } from '../sections/table'
import { readableDigestsOf } from '../transaction/digests'

/** What each section has chosen, in the order of the table. */
export type Chosen = unknown[]

type Basis = Pick<Removal, 'root' | 'journalPath' | 'settings' | 'options' | 'installed' | 'forecast' | 'isFinal'>

export const newRemoval = (basis: Basis, skipped: Removal['skipped'] = []): Removal => ({
  ...basis,
  ...{ toRemove: new Map(), folders: [], kept: new Set(), neededAgain: new Set(), skipped },
  inUse: { onRestart: [], waiting: [] },
  result: { restartRequired: false, programs: [] },
})

/** The digests of the files that a rival has too, as they are now. */
async function contestedDigests(
  rivals: readonly Rival[],
  { installed, settings }: Removal,
): Promise<Map<Item, string | undefined>> {
  const files = installed.all(fileItem).filter(({ path }) => rivals.some((rival) => rival.installed.file(path)))
  const found = files.map(({ path }) => ({ path, kind: examine(path)?.kind ?? 'other' }))
  const digests = await readableDigestsOf(found, { signal: settings.signal, threads: settings.threads })
  return new Map(files.map((item, index) => [item, digests[index]]))
}

/** `time` is that of this installation. */
export async function yieldTo(rivals: readonly Rival[], time: string, removal: Removal): Promise<void> {
  if (rivals.length === 0) return
  const { installed } = removal
  const digests = await contestedDigests(rivals, removal)
  for (const item of installed.items()) {
    const owner = ownerOf(item, rivals, time, digests.get(item))
    if (!owner) continue
    installed.drop(item)
    if (item.kind === fileItem.name) {
      const { path } = item as FileItem
      if ((examine(path)?.kind ?? 'folder') !== 'folder') keep(removal, path, belongsTo(owner))
    } else if (item.kind !== dirItem.name) {
      passOver(removal, installed.targetOf(item), belongsTo(owner))
    }
  }
}

export async function prepare(removal: Removal): Promise<void> {
  for (const { uninstall } of sections) await uninstall?.prepare?.(removal)
}

export async function choose(removal: Removal, rivals: readonly Rival[]): Promise<Chosen> {
  const { installed, toRemove, forecast, settings } = removal
  const chosen: Chosen = []
  for (const { uninstall } of sections) chosen.push(await uninstall?.choose?.(removal))
  await new Pacer(settings.signal).each([...toRemove.values()], ({ path }) => {
    // An `uninstallDelete` entry may name a plug-in's files too.
    const owner = rivals.length > 0 && !installed.file(path) && rivals.find((rival) => rival.installed.file(path))
    if (owner) keep(removal, path, belongsTo(owner))
    else forecast.scratchParentFor(path)
  })
  if (settings.dryRun)
    for (const [index, { uninstall }] of sections.entries()) await uninstall?.preview?.(removal, chosen[index])
  return chosen
}

export async function carryOut(
  pass: 'release' | 'remove' | 'conclude',
  removing: Removing,
  chosen: Chosen,
): Promise<void> {
  for (const [index, { uninstall }] of sections.entries()) await uninstall?.[pass]?.(removing, chosen[index])
}

/** With those that go at the restart. */
export const removedFiles = ({ toRemove, inUse }: Removal): string[] =>
  [...toRemove.values(), ...inUse.onRestart].map(({ path }) => path)
