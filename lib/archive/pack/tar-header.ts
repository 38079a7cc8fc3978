// ustar headers, with pax records for what they cannot hold. native/archive/tar.cc reads them.
import type { Item, Piece } from './item'

export const BLOCK_SIZE = 512

/** The offset and size of each field that is not left zero. */
const fields = {
  name: [0, 100],
  mode: [100, 8],
  user: [108, 8],
  group: [116, 8],
  size: [124, 12],
  time: [136, 12],
  checksum: [148, 8],
  type: [156, 1],
  linkName: [157, 100],
  magic: [257, 8],
} as const

const typeFlags = { file: '0', symlink: '2', directory: '5', pax: 'x' } as const
const LARGEST_NUMBER = 8 ** 11 - 1
const LONGEST_NAME = fields.name[1]

interface Header {
  type: keyof typeof typeFlags
  name: string
  linkName: string
  mode: number
  size: number
  time: number
}

export const paddingAfter = (size: number): number => (BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE

const fitsName = (text: string): boolean => text.length <= LONGEST_NAME && Buffer.byteLength(text) === text.length
const fitsNumber = (value: number): boolean => value >= 0 && value <= LARGEST_NUMBER

/** A record starts with its own length, those digits included. */
function paxRecord(key: string, value: string | number): string {
  const rest = ` ${key}=${value}\n`
  const size = Buffer.byteLength(rest)
  return `${size + String(size + String(size).length).length}${rest}`
}

function paxRecords({ name, linkName, size, time }: Header): string {
  return (
    (fitsName(name) ? '' : paxRecord('path', name)) +
    (fitsName(linkName) ? '' : paxRecord('linkpath', linkName)) +
    (fitsNumber(size) ? '' : paxRecord('size', size)) +
    (fitsNumber(time) ? '' : paxRecord('mtime', time))
  )
}

function writeBlock(block: Buffer, { type, name, linkName, mode, size, time }: Header): void {
  const text = ([offset, length]: readonly [number, number], value: string): number =>
    block.write(value, offset, length)
  const octal = (field: readonly [number, number], value: number): number =>
    text(field, (fitsNumber(value) ? value : 0).toString(8).padStart(field[1] - 1, '0'))
  // A name that is cut after a slash would make some readers take the file for a folder.
  const last = text(fields.name, name) - 1
  if (type !== 'directory' && block[last] === '/'.charCodeAt(0)) block.write('_', last)
  octal(fields.mode, mode)
  octal(fields.user, 0)
  octal(fields.group, 0)
  octal(fields.size, size)
  octal(fields.time, time)
  text(fields.type, typeFlags[type])
  text(fields.linkName, linkName)
  text(fields.magic, 'ustar\x0000')
  text(fields.checksum, ' '.repeat(fields.checksum[1]))
  let sum = 0
  for (let at = 0; at < BLOCK_SIZE; at++) sum += block[at]!
  text(fields.checksum, `${sum.toString(8).padStart(6, '0')}\0`)
}

const headerOf = ({ path, type, linkTarget, mode, content, time }: Item): Header => ({
  type,
  name: type === 'directory' ? `${path}/` : path,
  linkName: linkTarget,
  mode,
  size: content.size,
  time: time.seconds,
})

/** All that comes before an item's content: `padding` for the item before it, and its own headers. */
export function headerPiece(item: Item, padding: number): Piece {
  const paxSize = Buffer.byteLength(paxRecords(headerOf(item)))
  const size = padding + (paxSize > 0 ? BLOCK_SIZE + paxSize + paddingAfter(paxSize) : 0) + BLOCK_SIZE
  return {
    size,
    bytes(offset, length) {
      const header = headerOf(item)
      const bytes = Buffer.allocUnsafe(size).fill(0)
      if (paxSize > 0) {
        const pax = {
          type: 'pax',
          name: 'PaxHeader',
          linkName: '',
          mode: 0o644,
          size: paxSize,
          time: header.time,
        } as const
        writeBlock(bytes.subarray(padding), pax)
        bytes.write(paxRecords(header), padding + BLOCK_SIZE)
      }
      writeBlock(bytes.subarray(size - BLOCK_SIZE), header)
      return bytes.subarray(offset, offset + length)
    },
  }
}
