// Only the framing is ours. The blocks are decoded by node:zlib, which Node 20 cannot do.
import assert from 'node:assert/strict'
import { mixedBytes, outputOf, randomBytes } from '../samples'
import type { ParserTarget } from './target'

const { FrameReader } = require('../../dist/codec/zstd-frames') as typeof import('../../lib/codec/zstd-frames')

const SKIPPABLE = Buffer.from('502a4d1803000000616263', 'hex')

/** The size of each frame. */
async function framesIn(input: Buffer, pieceSize: number): Promise<number[]> {
  let position = 0
  const reader = new FrameReader(async () => input.subarray(position, (position += pieceSize)), { operation: 'fuzz' })
  const sizes: number[] = []
  for (let header = await reader.nextHeader(); header; header = await reader.nextHeader()) {
    let size = 0
    for await (const piece of reader.frame(header)) size += piece.length
    sizes.push(size)
  }
  return sizes
}

export const target: ParserTarget = {
  seeds() {
    const zstd = (input: Buffer, ...args: string[]): Buffer => outputOf('zstd', ['-c', ...args], { input })
    const frames = [
      zstd(Buffer.alloc(0)),
      zstd(mixedBytes(300), '--stream-size=300'),
      zstd(randomBytes(100), '--no-check'),
      zstd(Buffer.alloc(400_000), '--stream-size=400000'),
    ]
    return [...frames, Buffer.concat([SKIPPABLE, ...frames, SKIPPABLE, Buffer.alloc(30)])]
  },

  async run(input) {
    const [whole, inPieces] = [framesIn(input, input.length), framesIn(input, 1 + (input.length % 23))]
    const codeOf = (error: { code?: string }): unknown => error.code
    assert.deepEqual(...((await Promise.all([whole.catch(codeOf), inPieces.catch(codeOf)])) as [unknown, unknown]))
    return `${Math.min((await whole).length, 10)} frames`
  },
}
