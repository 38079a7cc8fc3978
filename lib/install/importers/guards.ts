// Puts a record through the checks that an entry of a plan has to pass, so that there is one list of what is refused.
import type { KeyInView } from '../../system/security'
import type { Deciding } from '../decide'
import { uninstallDelete, type DeleteEntry } from '../sections/deletions'
import { addressOf } from '../sections/registry/data'
import type { RegistryFlag } from '../sections/registry/entry'
import type { Conversion } from './conversion'

/** What a log holds is expanded already. */
const literal = (text: string): string => text.replaceAll('{', '{{')

/** All that those checks use, for text without constants. */
const contextOf = ({ dir, settings }: Conversion): Deciding => ({ root: dir, settings, constants: {} }) as Deciding

export function checkDeletion(type: DeleteEntry['type'], path: string, conversion: Conversion): void {
  uninstallDelete.decide([{ type, name: literal(path) }], contextOf(conversion), undefined)
}

/** The root of `key` ends in 32 or 64. */
export const checkedKey = (key: string, action: RegistryFlag, conversion: Conversion): KeyInView =>
  addressOf({ key: literal(key), flags: [action] }, contextOf(conversion))
