import { rmSync } from 'node:fs'
import { mkdtemp, open, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { InnoNativeError } from '../core/errors'
import { ByteSource } from './byte-source'
import type { ReadContext } from './container'
import type { StreamSource } from './stream-source'

const WRITE_SIZE = 1 << 20
const removal = { recursive: true, force: true, maxRetries: 3 }

/** The folders of archives that nobody has closed yet. */
const leftOver = new Set<string>()

function removeLeftOver(): void {
  for (const folder of leftOver) {
    try {
      rmSync(folder, removal)
    } catch {
      // The process is ending, and a temporary file is no reason to change how.
    }
  }
}

export interface SeekableSource {
  bytes: ByteSource
  release?(): Promise<void>
}

/** Copies a stream to a private temporary file, for formats and calls that need to seek. */
export async function spool(stream: StreamSource, context: ReadContext): Promise<SeekableSource> {
  const folder = await mkdtemp(join(tmpdir(), 'inno-native-'))
  if (leftOver.add(folder).size === 1) process.on('exit', removeLeftOver)
  const release = async (): Promise<void> => {
    await rm(folder, removal)
    if (leftOver.delete(folder) && leftOver.size === 0) process.off('exit', removeLeftOver)
  }
  try {
    const path = join(folder, 'source')
    await copy(stream, path, context)
    return { bytes: await ByteSource.ofFile(path, { spooled: true }), release }
  } catch (error) {
    await release()
    throw error
  }
}

async function copy(stream: StreamSource, path: string, { maxOutputSize, operation }: ReadContext): Promise<void> {
  // An installer is its files plus a program of a few megabytes, so this refuses only a stream that has no end.
  const limit = maxOutputSize * 1.1 + 2 ** 30
  const file = await open(path, 'wx')
  try {
    let size = 0
    for (let piece = await stream.read(WRITE_SIZE); piece.length > 0; piece = await stream.read(WRITE_SIZE)) {
      if ((size += piece.length) > limit) {
        const message = `The stream is far longer than the output limit of ${maxOutputSize}. The option maxOutputSize raises it`
        throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation })
      }
      await file.writeFile(piece)
    }
  } finally {
    await file.close()
  }
}
