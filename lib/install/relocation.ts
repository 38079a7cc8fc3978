import type { Journal } from './journal/journal'
import type { Item } from './journal/records'
import { isInside, samePath } from './paths'
import { realPathOf } from './transaction/home'

const portableKinds: readonly Item['kind'][] = ['file', 'dir', 'ini', 'ini-file', 'delete']

/**
 * The items that are not this folder's to act on. In a folder that was copied or moved, all that lies outside it, such
 * as registry keys and shortcuts, belongs to the original.
 */
export function foreignItems(journal: Journal, root: string): Item[] {
  if (journal.committedDir === undefined || samePath(journal.committedDir, realPathOf(root))) return []
  const isOwn = (item: Item): boolean =>
    item.kind === 'app' ||
    item.kind === 'home' ||
    (portableKinds.includes(item.kind) && 'path' in item && isInside(root, item.path))
  return journal.ledger.items().filter((item) => !isOwn(item))
}
