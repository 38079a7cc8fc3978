// Writes a 7z archive: the start header, one solid folder for each group of files, and the compressed header.
import { AES, type PackedStream, type Step } from '../sevenzip/folder'
import { deriveKey, IV_SIZE } from '../sevenzip/keys'
import { idOf } from '../sevenzip/methods'
import { START_HEADER_SIZE } from '../sevenzip/start-header'
import { dataOf, pieceOf, type Item } from './item'
import { groupByFilter } from './layout'
import type { Settings } from './options'
import type { Encoding, Output, Part } from './output'
import { encodedHeader, plainHeader, startHeader, type WrittenFolder } from './sevenzip-header'

/** The key takes 2 to this power rounds of SHA-256, as 7-Zip's own does. */
const KEY_POWER = 19
const SALT_SIZE = 16
const HEADER_DICTIONARY = 1 << 20

interface Key {
  bytes: Buffer
  salt: Buffer
}

const randomBytes = (size: number): Buffer => crypto.getRandomValues(Buffer.alloc(size))

async function makeKey(password: string, settings: Settings): Promise<Key> {
  const salt = randomBytes(SALT_SIZE)
  return { bytes: await deriveKey({ power: KEY_POWER, salt }, password, settings), salt }
}

/** The top two bits say that there is a salt and an IV, and the second byte has their sizes less one. */
const aesProperties = (salt: Buffer, iv: Buffer): Buffer =>
  Buffer.concat([Uint8Array.of(0xc0 | KEY_POWER, ((salt.length - 1) << 4) | (iv.length - 1)), salt, iv])

class FolderWriter {
  /** Where the start header ends, from which 7z counts. */
  readonly origin: number

  constructor(
    private readonly output: Output,
    private readonly key: Key | undefined,
  ) {
    this.origin = output.position
  }

  async write(method: 'copy' | 'lzma' | 'lzma2', part: Part, more?: Partial<Encoding>): Promise<WrittenFolder> {
    const { output, key } = this
    const { filter, pieces } = part
    const methods = filter === 'bcj2' ? ([method, 'copy', 'lzma', 'lzma'] as const) : [method]
    const ivs = key ? methods.map(() => randomBytes(IV_SIZE)) : []
    let offset = output.position - this.origin
    const ciphers = ivs.map((iv) => Buffer.concat([key!.bytes, iv]))
    const { streams, crcs } = await output.encode({ ...more, method, parts: [part], ciphers })

    const [code, choices, calls, jumps] = streams.map((stream, index) => {
      let node: Step | PackedStream = { offset, length: stream.writtenSize }
      offset += stream.writtenSize
      if (key)
        node = {
          method: AES,
          properties: aesProperties(key.salt, ivs[index]!),
          inputs: [node],
          size: stream.compressedSize,
        }
      // A folder needs one step at least.
      if (methods[index] === 'copy' && (key || index > 0)) return node
      return { method: idOf(methods[index]!), properties: stream.properties, inputs: [node], size: stream.inputSize }
    })
    const sizes = pieces.map(({ size }) => size)
    if (filter === 'none') return { root: code as Step, sizes, crcs }
    const inputs = filter === 'bcj2' ? [code!, calls!, jumps!, choices!] : [code!]
    const size = sizes.reduce((sum, each) => sum + each, 0)
    return { root: { method: idOf(filter), properties: undefined, inputs, size }, sizes, crcs }
  }
}

export async function writeSevenZip(items: Item[], output: Output, settings: Settings): Promise<void> {
  const { pacer } = output
  const start = output.position
  await output.append(Buffer.alloc(START_HEADER_SIZE))
  if (items.length === 0) return output.overwrite(start, startHeader(0, Buffer.alloc(0)))
  const writer = new FolderWriter(output, settings.password ? await makeKey(settings.password, settings) : undefined)

  const [empty, withData]: [Item[], Item[]] = [[], []]
  await pacer.each(items, (item) => (item.content.size > 0 || item.linkTarget ? withData : empty).push(item))
  // This writes nothing, but finds the files that are not empty any more.
  await output.store(await pacer.map(empty, dataOf))

  const groups = await pacer.finish(groupByFilter(withData, settings))
  const folders: WrittenFolder[] = []
  for (const { filter, items: members } of groups) {
    const part = { pieces: await pacer.map(members, dataOf), filter }
    folders.push(await writer.write(settings.level === 0 ? 'copy' : 'lzma2', part))
  }

  const header = await plainHeader(folders, empty, ([] as Item[]).concat(...groups.map((group) => group.items)), pacer)
  const part: Part = { pieces: [pieceOf(header)], filter: 'none' }
  const pointer = encodedHeader(await writer.write('lzma', part, { dictionarySize: HEADER_DICTIONARY }))
  const offset = output.position - writer.origin
  await output.append(pointer)
  await output.overwrite(start, startHeader(offset, pointer))
}
