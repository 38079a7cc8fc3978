// The modes and attributes that an archive records.
import { attributeBits } from '../../files/operations'
import type { Item } from './item'

export const defaultModes = { file: 0o644, directory: 0o755, symlink: 0o777 } as const

const unixTypes = { file: 0o100000, directory: 0o040000, symlink: 0o120000 } as const

const OWNER_WRITE = 0o200
const OWNER_EXECUTE = 0o100
const DIRECTORY_ATTRIBUTE = 0x10
const ARCHIVE_ATTRIBUTE = 0x20

/** Whether `settleMode` needs to know if the item is a program. */
export const modeDependsOnContent = ({ modeOrigin }: Item, portable: boolean): boolean =>
  modeOrigin === 'default' || (modeOrigin === 'disk' && portable)

/**
 * A portable mode rests on what no umask changes: whether the owner may write, which is Windows' read-only attribute,
 * and whether the owner may execute. Windows cannot say the latter, so a program counts as executable everywhere.
 */
export function settleMode(item: Item, portable: boolean): void {
  if (portable) item.attributes = 0
  if (item.type === 'symlink') item.mode = defaultModes.symlink
  else if (!modeDependsOnContent(item, portable)) return
  else if (item.type === 'directory') item.mode = defaultModes.directory
  else {
    const isExecutable = item.program !== 'none' || (item.mode & OWNER_EXECUTE) !== 0
    item.mode = (isExecutable ? 0o555 : 0o444) | (item.mode & OWNER_WRITE)
  }
}

/** For 7z and zip, which both keep Windows attributes in the low half and a Unix mode in the high half. */
export function storedAttributesOf({ type, mode, attributes }: Item): number {
  const readOnly = mode & OWNER_WRITE ? 0 : attributeBits.readonly
  const windows = attributes | readOnly | (type === 'directory' ? DIRECTORY_ATTRIBUTE : ARCHIVE_ATTRIBUTE)
  return (((unixTypes[type] | mode) << 16) | windows) >>> 0
}
