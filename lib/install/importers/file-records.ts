// The records about files and folders.
import { extname } from 'node:path'
import { pathKey } from '../../files'
import { pathAsSeenBy } from '../../system/folders'
import { osBitness, type Bitness } from '../../system/os-info'
import { checkDeletion, deleteItem } from '../sections/deletions'
import { fontItem } from '../sections/fonts'
import { registrationItem } from '../sections/registration'
import { sharedItem } from '../sections/shared-files'
import { bitsOf, type Conversion, type Converter, type Origin } from './conversion'
import type { LogRecord } from './setup-log'

// prettier-ignore
const fileHas = bitsOf({
  font: 0x4, shared: 0x8, server: 0x10, typelib: 0x40, uninsrestartdelete: 0x80, uninsremovereadonly: 0x100,
  uninsnosharedfileprompt: 0x200, countedIn64BitView: 0x400, is64Bit: 0x800, assembly: 0x1000, userFont: 0x2000,
  serverOfOtherBitness: 0x4000,
})
const treeHas = bitsOf({ fromUninstallDelete: 0x1, folder: 0x2, files: 0x4, subfolders: 0x8, is64Bit: 0x20 })
const countHas = bitsOf({ is64Bit: 0x1 })

const fileFlags = ['uninsrestartdelete', 'uninsremovereadonly', 'uninsnosharedfileprompt'] as const
const FONTS = 'SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\Fonts'
/** Windows writes these beside a help file when it is opened, and Setup's uninstaller deletes them with it. */
const helpIndexes = new Map([
  ['.hlp', ['.gid', '.fts']],
  ['.chm', ['.chw']],
])

/** Each run of Setup has raised the count again. */
function countShared(
  written: string,
  bitness: Bitness,
  view: Bitness,
  { paths }: Origin,
  conversion: Conversion,
): void {
  const name = pathAsSeenBy(view, paths.asWritten(written, bitness))
  const fields = { path: paths.local(written, bitness), name, view, count: 0 }
  conversion.add(sharedItem, { ...fields, count: (conversion.find(sharedItem, fields)?.count ?? 0) + 1 })
}

function addRegistrations(record: LogRecord, path: string, bitness: Bitness, conversion: Conversion): void {
  const [, , fontName = '', , assembly] = record.fields
  if (fileHas(record, 'server')) {
    const is64Bit = (bitness === 64) !== fileHas(record, 'serverOfOtherBitness')
    conversion.add(registrationItem, { as: 'server', path, bitness: is64Bit ? 64 : 32, perUser: false })
  }
  if (fileHas(record, 'typelib')) conversion.add(registrationItem, { as: 'typelib', path, bitness, perUser: false })
  if (fileHas(record, 'font')) {
    const key = `${fileHas(record, 'userFont') ? 'HKCU' : 'HKLM'}\\${FONTS}`
    conversion.add(fontItem, { path, name: fontName, key, view: osBitness() })
  }
  if (fileHas(record, 'assembly')) {
    const reason = 'Setup put it into the Global Assembly Cache, where it stays. Remove it with gacutil'
    conversion.note({ target: assembly || path, reason })
  }
}

export const convertFile: Converter = (record, origin, conversion) => {
  const [written = '', replacement] = record.fields
  const bitness = fileHas(record, 'is64Bit') ? 64 : 32
  const path = origin.paths.local(written, bitness)
  const earlier = conversion.files.get(pathKey(path))
  const pending = earlier?.pending ?? []
  if (replacement) pending.push(origin.paths.local(replacement, bitness))
  conversion.files.set(pathKey(path), {
    path,
    flags: fileFlags.filter((flag) => fileHas(record, flag) || earlier?.flags.includes(flag)),
    logged: Math.max(origin.modified, earlier?.logged ?? 0),
    isShared: fileHas(record, 'shared') || Boolean(earlier?.isShared),
    isFont: fileHas(record, 'font') || Boolean(earlier?.isFont),
    pending,
  })
  if (fileHas(record, 'shared'))
    countShared(written, bitness, fileHas(record, 'countedIn64BitView') ? 64 : 32, origin, conversion)
  addRegistrations(record, path, bitness, conversion)
  const extension = extname(path)
  for (const index of helpIndexes.get(extension.toLowerCase()) ?? [])
    conversion.add(deleteItem, { type: 'files', path: path.slice(0, -extension.length) + index })
}

/** For a shared file that is never uninstalled. */
export const convertSharedCount: Converter = (record, origin, conversion) => {
  const view = countHas(record, 'is64Bit') ? 64 : 32
  countShared(record.fields[0] ?? '', view, view, origin, conversion)
}

/** A folder that Setup made, or an [UninstallDelete] entry. */
export const convertTree: Converter = (record, { paths }, conversion) => {
  const isFolder = treeHas(record, 'folder')
  if (isFolder === treeHas(record, 'files')) throw new Error('It is a kind of deletion that Setup does not write')
  const path = paths.local(record.fields[0] ?? '', treeHas(record, 'is64Bit') ? 64 : 32, { wildcards: !isFolder })
  if (isFolder && !treeHas(record, 'fromUninstallDelete')) return void conversion.folders.set(pathKey(path), path)
  const type = isFolder ? 'dirifempty' : treeHas(record, 'subfolders') ? 'filesandordirs' : 'files'
  checkDeletion(type, path, conversion.dir, conversion.settings)
  conversion.add(deleteItem, { type, path })
}
