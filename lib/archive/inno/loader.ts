// Finds the setup data: through the loader's offset table, or in a `-0.bin` file when there is no loader.
import { basename } from 'node:path'
import { failure } from '../../core/errors'
import { crc32 } from '../../hash/crc32'
import { readIfPresent, readPeImage } from '../../system/pe/image'
import { readResource, RT_RCDATA } from '../../system/pe/resources'
import { readFileVersion } from '../../system/pe/version-resource'
import type { ByteSource } from '../shared/byte-source'
import { corrupt, type Origin } from './errors'
import { readSize } from './fields'
import { openSibling, stem } from './siblings'
import { isVersionId, VERSION_ID_SIZE } from './version'

export interface SetupParts {
  /** From the version's name on. */
  headers: ByteSource
  /** The files' chunks, unless they are in slices. */
  data: ByteSource | undefined
  /** What the names of slices should start with, going by the name of the source. */
  baseName: string | undefined
}

/** The positions of an offset table's fields. The offset of the data follows that of the headers. */
interface TableShape {
  totalAt: number
  headersAt: number
  wordSize: 4 | 8
  crcAt?: number
}

const TABLE_RESOURCE = 11111
const LARGEST_TABLE = 64
const TABLE_POINTER_AT = 0x30
const MAGIC_SIZE = 12

/** Tables that have a version field after the magic. */
const VERSIONED_MAGICS = ['rDlPtS\xcd\xe6\xd7\x7b\x0b\x2a', 'nS5W7dT\x83\xaa\x1b\x0fj']
const VERSIONED_SHAPES = new Map<number, TableShape>([
  [1, { totalAt: 16, headersAt: 32, wordSize: 4, crcAt: 40 }],
  [2, { totalAt: 16, headersAt: 40, wordSize: 8, crcAt: 60 }],
])

/** The first served until 5.1.4. The others lead to versions that we can only name. */
const EARLY_SHAPES = new Map<string, TableShape>([
  ['rDlPtS07\x87eVx', { totalAt: 12, headersAt: 28, wordSize: 4, crcAt: 36 }],
  ['rDlPtS06\x87eVx', { totalAt: 12, headersAt: 32, wordSize: 4, crcAt: 40 }],
  ['rDlPtS05\x87eVx', { totalAt: 12, headersAt: 32, wordSize: 4 }],
  ['rDlPtS04\x87eVx', { totalAt: 12, headersAt: 32, wordSize: 4 }],
  ['rDlPtS02\x87eVx', { totalAt: 12, headersAt: 36, wordSize: 4 }],
])

function shapeOf(table: Buffer, origin: Origin): TableShape | undefined {
  const magic = table.toString('latin1', 0, MAGIC_SIZE)
  if (!VERSIONED_MAGICS.includes(magic) || table.length < MAGIC_SIZE + 4) return EARLY_SHAPES.get(magic)
  const version = table.readUInt32LE(MAGIC_SIZE)
  const shape = VERSIONED_SHAPES.get(version)
  if (!shape) throw failure(origin, 'ERR_UNSUPPORTED', `Version ${version} of Inno Setup's loader is not supported`)
  return shape
}

async function readOffsetTable(source: ByteSource, start: Buffer): Promise<Buffer | undefined> {
  if (start.toString('latin1', TABLE_POINTER_AT, TABLE_POINTER_AT + 4) === 'Inno') {
    const offset = start.readUInt32LE(TABLE_POINTER_AT + 4)
    if (offset === ~start.readUInt32LE(TABLE_POINTER_AT + 8) >>> 0) {
      return source.read(offset, Math.max(MAGIC_SIZE, Math.min(LARGEST_TABLE, source.size - offset)))
    }
  }
  const image = await readPeImage(source)
  return image && readResource(source, image, { type: RT_RCDATA, id: TABLE_RESOURCE, maxSize: LARGEST_TABLE })
}

function followTable(source: ByteSource, table: Buffer, shape: TableShape, origin: Origin): SetupParts {
  const { totalAt, headersAt, wordSize, crcAt } = shape
  const size = crcAt === undefined ? headersAt + 2 * wordSize : crcAt + 4
  if (table.length < size) throw failure(origin, 'ERR_TRUNCATED', "The installer ends inside its loader's offset table")
  if (crcAt !== undefined && crc32(table.subarray(0, crcAt)) !== table.readUInt32LE(crcAt)) {
    throw corrupt(origin, "its loader's offset table fails its CRC")
  }
  const word = (at: number): number => readSize(table, at, wordSize === 8)
  // A signature makes the file longer than this, but nothing makes it shorter.
  source.checkRange(0, word(totalAt))
  const data = word(headersAt + wordSize)
  return {
    headers: source.window(word(headersAt)),
    data: data === 0 ? undefined : source.window(data),
    baseName: source.path && stem(source.path),
  }
}

/** With `UseSetupLdr=no` the executable is Setup itself, and holds nothing of the application. */
async function findHeadersBeside(source: ByteSource, origin: Origin): Promise<SetupParts | undefined> {
  const baseName = source.path && stem(source.path)
  const name = `${baseName ?? 'setup'}-0.bin`
  const headers = await openSibling(source, [name])
  const id = headers && (await readIfPresent(headers, 0, VERSION_ID_SIZE))
  if (headers && id && isVersionId(id)) return { headers, data: undefined, baseName }
  if (headers) return undefined
  const comments = (await readFileVersion(source))?.strings.Comments
  if (!comments?.startsWith('This installation was built with Inno Setup')) return undefined
  throw failure(origin, 'ENOENT', `This Inno Setup program keeps its headers in "${name}", which is not beside it`)
}

/** Gives `undefined` when the source is no Inno Setup installer. */
export async function findSetupParts(source: ByteSource, origin: Origin): Promise<SetupParts | undefined> {
  const start = await readIfPresent(source, 0, VERSION_ID_SIZE)
  if (!start) return undefined
  if (isVersionId(start)) {
    const baseName = source.path && basename(source.path).replace(/(-0)?\.[^.]*$/, '')
    return { headers: source, data: undefined, baseName }
  }
  if (start.toString('latin1', 0, 2) !== 'MZ') return undefined
  const table = await readOffsetTable(source, start)
  const shape = table && shapeOf(table, origin)
  return table && shape ? followTable(source, table, shape, origin) : findHeadersBeside(source, origin)
}
