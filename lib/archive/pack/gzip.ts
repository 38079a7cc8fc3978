import { ByteBuilder } from './byte-builder'
import { Deflater } from './deflater'
import type { Item } from './item'
import type { Settings } from './options'
import type { Output } from './output'
import { tarPieces } from './tar'

/** The magic number and deflate; then no flags, no time, no extra flags and an unknown OS. */
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff)

export async function writeTarGz(items: Item[], output: Output, settings: Settings): Promise<void> {
  const size = await output.open(await tarPieces(items, output.pacer))
  await output.append(GZIP_HEADER)
  const crc = await new Deflater(output, settings).appendStream(size)
  await output.append(
    new ByteBuilder()
      .uint32(crc)
      .uint32(size % 2 ** 32)
      .finish(),
  )
}
