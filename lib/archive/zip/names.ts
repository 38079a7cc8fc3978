// A zip says of a name only whether it is UTF-8, and many writers do not say even that.
import { isUtf8 } from 'node:buffer'
import type { Pacer } from '../../core/pace'
import { crc32 } from '../../hash/crc32'
import { systemCodePage } from '../../system/code-page'
import { codePage } from '../../text/encodings'
import type { CentralRecord } from './central-record'
import { extraIds, flags } from './format'

const UTF8 = 65001
const ORIGINAL_PC = 437
const NOT_ASCII = /[\x80-\xff]/

/** Windows writes and reads names in its OEM code page. */
function defaultCodePage(): number {
  const own = systemCodePage('OEMCP')
  return own === undefined || own === UTF8 ? ORIGINAL_PC : own
}

/** Info-ZIP's field has the CRC of the name that it stands for, since a tool that renames the entry may keep it. */
function unicodePathOf(record: CentralRecord): string | undefined {
  const field = record.extra(extraIds.unicodePath, 6)
  if (field?.[0] !== 1 || field.readUInt32LE(1) !== crc32(record.name())) return undefined
  const name = field.subarray(5)
  return isUtf8(name) ? name.toString() : undefined
}

/** `undefined` if the record does not say how its name is encoded. */
function declaredName(record: CentralRecord): string | undefined {
  const isFlagged = (record.flags & flags.utf8) !== 0
  const unicodePath = isFlagged ? undefined : unicodePathOf(record)
  if (unicodePath !== undefined) return unicodePath
  const plain = record.bytes.toString('latin1', record.nameStart, record.nameEnd)
  if (!NOT_ASCII.test(plain)) return plain
  return isFlagged && isUtf8(record.name()) ? record.name().toString() : undefined
}

export async function readNames(records: CentralRecord[], chosen: number | undefined, pacer: Pacer): Promise<string[]> {
  const undeclared: number[] = []
  let allAreUtf8 = true
  const names = await pacer.map(records, (record, index) => {
    const name = declaredName(record)
    if (name !== undefined) return name
    undeclared.push(index)
    allAreUtf8 &&= isUtf8(record.name())
    return ''
  })
  if (undeclared.length === 0) return names

  const legacy = codePage(chosen ?? defaultCodePage())
  await pacer.each(undeclared, (index) => {
    const record = records[index]!
    const name = record.name()
    // A short name in a double-byte code page may be valid UTF-8 by chance, so those from Windows are judged together.
    const takesUtf8 = chosen === undefined && (allAreUtf8 || (record.isFromUnix && isUtf8(name)))
    names[index] = takesUtf8 ? name.toString() : legacy.decode(name)
  })
  return names
}
