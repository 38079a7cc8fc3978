// Setup's logs on disk.
import type { FileHandle } from 'node:fs/promises'
import { throwIfAborted, type Call } from '../../core'
import { below, plainFs } from '../../files'
import { ansiEncoding } from '../../system/ini-file'
import {
  checkLogSize,
  HEADER_SIZE,
  parseHeader,
  parseLog,
  type LogHeader,
  type Reading,
  type SetupLog,
} from './setup-log'

export interface LogFile {
  path: string
  header: LogHeader
}

const readingOf = (path: string, { operation, signal }: Call): Reading => ({
  operation,
  signal,
  path,
  ansi: ansiEncoding(),
})

export async function withOpenFile<T>(path: string, work: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await plainFs.promises.open(path, 'r')
  try {
    return await work(file)
  } finally {
    await file.close()
  }
}

async function readStart(file: FileHandle, size: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(size), 0, size, 0)
  return buffer.subarray(0, bytesRead)
}

export async function readLog(
  file: FileHandle,
  path: string,
  call: Call,
): Promise<{ log: SetupLog; bytes: Buffer; modified: number }> {
  const reading = readingOf(path, call)
  const { size, mtimeMs } = await file.stat()
  checkLogSize(size, reading)
  const bytes = await readStart(file, size)
  return { log: await parseLog(bytes, reading), bytes, modified: mtimeMs }
}

/** What cannot be read counts as absent: another program's broken log must not stop an installation. */
export const unlessUnreadable = <T>(work: Promise<T>, { signal }: Call): Promise<T | undefined> =>
  work.catch(() => void throwIfAborted(signal))

/** The logs in a folder whose header is intact, by their number. */
export async function logsIn(folder: string, call: Call): Promise<LogFile[]> {
  const names = (await unlessUnreadable(plainFs.promises.readdir(folder), call)) ?? []
  const logs: LogFile[] = []
  for (const name of names.filter((each) => /^unins\d{3}\.dat$/i.test(each)).toSorted()) {
    const path = below(folder, name)
    const read = async (file: FileHandle): Promise<LogHeader> =>
      parseHeader(await readStart(file, HEADER_SIZE), readingOf(path, call))
    const header = await unlessUnreadable(withOpenFile(path, read), call)
    if (header) logs.push({ path, header })
  }
  return logs
}
