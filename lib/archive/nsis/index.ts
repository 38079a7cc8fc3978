import { failure } from '../../core/errors'
import { openSevenZip } from '../sevenzip'
import { findArchive, findOtherArchives, otherArchive } from '../sevenzip/embedded'
import { Reading } from '../sevenzip/reading'
import type { ByteSource } from '../shared/byte-source'
import type { ContainerReader } from '../shared/container'
import type { SkippedEntry } from '../shared/types'
import { listFiles, type NsisFile } from './files'
import { findInstaller, LENGTH_SIZE, readHeader } from './header'
import { findPayloads } from './payload-names'
import { openPayloads, ownFiles } from './payloads'

/** All that an installer holds besides the archive at `start`: its other archives, and its other files. */
function restOf(source: ByteSource, start: number, others: number[], files: NsisFile[], filesStart = Infinity) {
  const dataOf = ({ offset }: NsisFile): number => filesStart + offset + LENGTH_SIZE
  const nameAt = new Map(files.map((file) => [dataOf(file), file.name]))
  // The archive may lie inside a file, such as a self-extractor.
  const holder = files.reduce((last, file) => (dataOf(file) <= start ? Math.max(last, dataOf(file)) : last), 0)
  const known = new Set([holder, ...others])
  const archives: SkippedEntry[] = others.map((offset) => otherArchive(source, offset, nameAt.get(offset)))
  return [...archives, ...ownFiles(files.filter((file) => !known.has(dataOf(file))))]
}

/** Reads the archives that an NSIS installer stores. Its other files are only named. */
export const readNsis: ContainerReader = async (source, context) => {
  const installer = await findInstaller(source)
  if (!installer) return undefined
  const reading = new Reading(context, source.path)
  const header = await readHeader(source, installer, context)
  const files = (header && (await listFiles(header.bytes, installer.is64Bit, reading.pacer))) ?? []
  const payloads = findPayloads(files)
  if (payloads.size > 0) return openPayloads(source, files, payloads, header?.filesStart, context)

  const start = await findArchive(source, context.signal)
  if (start === undefined) {
    const message =
      'The input is an NSIS installer. Only those that store their application as an archive are read, as ' +
      "electron-builder's do. 7-Zip can extract the others"
    throw failure({ operation: context.operation, path: source.path }, 'ERR_UNKNOWN_FORMAT', message)
  }
  const skipped = restOf(source, start, await findOtherArchives(source, start, reading), files, header?.filesStart)
  return { ...(await openSevenZip(source.window(start), context)), select: (entries) => ({ entries, skipped }) }
}
