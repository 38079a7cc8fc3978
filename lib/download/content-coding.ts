// A reply with a Content-Encoding, though we asked for none. Either the server has compressed the file for the journey,
// or the file is a .tar.gz that it labels so. In the first case the coding has to come off, and in the second to stay.
import type { Transform } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { quoted, throwIfAborted } from '../core'
import { fileNameIn } from './address'
import { FileWriter } from './file-writer'
import type { Order } from './options'
import type { PartialFile } from './partial-file'
import { Setback, tooLarge } from './setbacks'
import type { Role } from './side-files'
import type { Arrival } from './transfer'

/** The side file that holds what is to become the destination. */
export interface Finished {
  role: Role
  content: FileWriter
}

/** `node:zlib` has zstd from Node 22.15. */
const decoderNames: Record<string, string> = {
  gzip: 'createGunzip',
  deflate: 'createInflate',
  br: 'createBrotliDecompress',
  zstd: 'createZstdDecompress',
}
const MOST_CODINGS = 3

function decoderFactoryFor(coding: string): (() => Transform) | undefined {
  const zlib = require('node:zlib') as Record<string, (() => Transform) | undefined>
  return Object.hasOwn(decoderNames, coding) ? zlib[decoderNames[coding]!] : undefined
}

const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b

async function headOf({ file }: FileWriter): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(2), 0, 2, 0)
  return buffer.subarray(0, bytesRead)
}

function isMeantAsGzip({ url, contentType, codings }: Arrival, { address, destination }: Order): boolean {
  if (codings[0] !== 'gzip') return false
  const names = [fileNameIn(url), fileNameIn(address.url), destination]
  return names.some((name) => /\.(gz|tgz|svgz)$/i.test(name)) || /^application\/(x-)?gzip\b/i.test(contentType)
}

/** It throws unless the coded stream is whole. */
async function decode(
  from: FileWriter,
  { codings, status }: Arrival,
  { signal }: Order,
  take: (chunk: Buffer) => Promise<void> | void,
): Promise<void> {
  const decoders = codings.toReversed().map((coding) => decoderFactoryFor(coding)!())
  async function consume(chunks: AsyncIterable<Buffer>): Promise<void> {
    for await (const chunk of chunks) {
      throwIfAborted(signal)
      await take(chunk)
    }
  }
  await pipeline([from.read(0, from.bytes, signal), ...decoders, consume] as never).catch((error) => {
    if (!/^(Z_|ERR__ERROR_|ZSTD_)/.test(error?.code)) throw error
    throw new Setback('the compressed reply is damaged or incomplete', { status, canPass: true })
  })
}

/** Gives the file that the caller means. `sha256` settles which that is, and otherwise the file's name does. */
export async function undoCodings(partial: PartialFile, arrival: Arrival, order: Order): Promise<Finished> {
  const { codings, status } = arrival
  const asSent: Finished = { role: 'part', content: partial.content }
  if (codings.length === 0 || asSent.content.digest() === order.sha256) return asSent
  if (codings.length > MOST_CODINGS || !codings.every(decoderFactoryFor)) {
    // Some servers put a character set, or "none", into this header.
    if (!codings.some((coding) => decoderFactoryFor(coding) || ['zstd', 'compress'].includes(coding))) return asSent
    const known = codings.map((coding) => (Object.hasOwn(decoderNames, coding) ? coding : '…')).slice(0, 8)
    throw new Setback(`the reply has the Content-Encoding ${quoted(known.join(', '))}, which is not read`, { status })
  }

  const wantsGzip = isMeantAsGzip(arrival, order)
  const hasGzip = isGzip(await headOf(asSent.content))
  if (!arrival.isRaw && wantsGzip && !hasGzip)
    throw new Setback('the fetch that was given has unpacked it, since it came with a Content-Encoding', { status })
  // A caller's fetch has decoded it, unless it is one of those that leave bodies alone.
  if (!arrival.isRaw && (wantsGzip || !hasGzip || asSent.content.bytes !== arrival.sentBytes)) return asSent

  const mayStay = wantsGzip && codings.length === 1 && order.sha256 === undefined
  const content = new FileWriter(await partial.files.create('decoded'))
  let bytes = 0
  let stays: boolean | undefined
  await decode(asSent.content, arrival, order, (chunk) => {
    // A .tar.gz that was compressed once more holds gzip again. One that stays is decoded only to see that it is whole.
    if ((stays ??= mayStay && !isGzip(chunk))) return undefined
    if ((bytes += chunk.length) > (order.size ?? Infinity)) throw tooLarge(order)
    return content.add(chunk)
  }).finally(() => content.settle())
  return (stays ?? mayStay) ? asSent : { role: 'decoded', content }
}
