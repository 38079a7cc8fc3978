// People uninstall to get room, but a transaction needs a little of it first.
import { change, findInUse, pathKey } from '../../files'
import type { Removal } from '../decide'
import { fileItem } from '../journal'
import type { Chosen } from '../removal'
import { sections } from '../sections/table'

/**
 * Deletes, with no journal and so for good, the files that were chosen to go and that nothing else needs first: those
 * that are neither registered, nor counted, nor in use. Gives their paths.
 */
export async function makeRoom({ installed, toRemove, neededAgain, settings }: Removal): Promise<string[]> {
  const named = installed
    .items()
    .flatMap((item) => (item.kind === fileItem.name ? [] : pathKey(installed.targetOf(item))))
  const chosen = Array.from(toRemove.values(), ({ path }) => path)
  const busy = await findInUse(chosen, settings)
  const spared = new Set([...named, ...busy.map(pathKey), ...(busy.length > 0 ? neededAgain : [])])
  const paths = chosen.filter((path) => !spared.has(pathKey(path)))
  settings.log?.(`The volume is full, so ${paths.length} files are deleted before the transaction`)
  await change(
    paths.map((path) => ({ kind: 'remove-tree', path })),
    settings,
  )
  return paths
}

/** For when deleting those files has made too little room even for a transaction that writes no journal. */
export async function removeInPlace(removal: Removal, chosen: Chosen): Promise<void> {
  removal.settings.log?.('The volume is still full, so the rest is changed in place')
  for (const [index, { uninstall }] of sections.entries()) await uninstall?.removeInPlace?.(removal, chosen[index])
}
