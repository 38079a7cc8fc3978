import { resolve } from 'node:path'
import { attemptAsync, failure, quoted, throwIfAborted } from '../../core/errors'
import { Pacer } from '../../core/pace'
import { onWindows } from '../../core/platform'
import { checkPath } from '../../core/validate'
import { collect } from './collect'
import { checkDestination, writeArchive } from './destination'
import { checkEntries, pieceOfCaller } from './entries'
import type { Item, Piece } from './item'
import { mayGetFilter } from './layout'
import { modeDependsOnContent, settleMode } from './modes'
import { examineSources, identifyPrograms } from './native'
import { checkPackOptions, type Settings } from './options'
import type { Output } from './output'
import type { PackEntry, PackFormat, PackOptions, PackResult } from './types'

type Writer = (items: Item[], output: Output, settings: Settings) => Promise<void>

const writers: Record<PackFormat, () => Writer> = {
  '7z': () => (require('./sevenzip') as typeof import('./sevenzip')).writeSevenZip,
  'tar.xz': () => (require('./tar') as typeof import('./tar')).writeTarXz,
  'tar.gz': () => (require('./gzip') as typeof import('./gzip')).writeTarGz,
  tar: () => (require('./tar') as typeof import('./tar')).writeTar,
  zip: () => (require('./zip') as typeof import('./zip')).writeZip,
}

async function findStub(settings: Settings): Promise<{ piece: Piece; isExecutable: boolean } | undefined> {
  const { stub } = settings
  if (stub === undefined) return undefined
  if (typeof stub !== 'string') {
    return { piece: { ...pieceOfCaller(stub, 'options.stub'), countsAsProgress: false }, isExecutable: true }
  }
  const { kind, size, stamp, mode } = (await examineSources([stub], settings))[0]!
  if (kind !== 'file') {
    throw failure(settings, kind === 'folder' ? 'EISDIR' : 'EINVAL', `The stub ${quoted(stub)} is not a file`, stub)
  }
  return { piece: { size, file: { root: stub, relative: '', stamp } }, isExecutable: onWindows || (mode & 0o111) !== 0 }
}

/** Finds the programs, where that matters, and settles the modes. */
async function inspect(items: Item[], settings: Settings): Promise<void> {
  const { portableModes } = settings
  const pacer = new Pacer(settings.signal)
  const candidates: Item[] = []
  await pacer.each(items, (item) => {
    const matters = modeDependsOnContent(item, portableModes) || mayGetFilter(item, settings)
    if (item.content.size > 0 && matters) candidates.push(item)
  })
  await identifyPrograms(candidates, settings)
  await pacer.each(items, (item) => settleMode(item, portableModes))
}

export function pack(
  source: string | readonly PackEntry[],
  destination: string,
  options?: PackOptions,
): Promise<PackResult> {
  return attemptAsync('pack', async () => {
    const target = resolve(checkPath(destination, 'destination'))
    const settings = checkPackOptions(options, destination)
    const entries = await checkEntries(source, settings)
    throwIfAborted(settings.signal)
    checkDestination(target, settings)
    const stub = await findStub(settings)
    const { items, skipped } = await collect(entries, target, settings)
    await inspect(items, settings)

    let [files, bytes] = [0, 0]
    for (const { type, content } of items) {
      if (type !== 'directory') files++
      bytes += content.size
    }
    const write = async (output: Output): Promise<void> => {
      if (stub) await output.store([stub.piece])
      await writers[settings.format]()(items, output, settings)
    }
    const contents = { totalBytes: bytes, isExecutable: stub?.isExecutable ?? false, write }
    return { files, bytes, ...(await writeArchive(target, contents, settings)), skipped }
  })
}
