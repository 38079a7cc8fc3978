import { resolve } from 'node:path'
import { attemptAsync, throwIfAborted } from '../../core/errors'
import { Pacer } from '../../core/pace'
import { checkPath } from '../../core/validate'
import { collect } from './collect'
import { checkDestination, writeArchive } from './destination'
import { checkEntries } from './entries'
import type { Item } from './item'
import { mayGetFilter } from './layout'
import { modeDependsOnContent, settleMode } from './modes'
import { identifyPrograms } from './native'
import { checkPackOptions, type Settings } from './options'
import type { Output } from './output'
import { findStub } from './stub'
import type { PackEntry, PackFormat, PackOptions, PackResult } from './types'

type Writer = (items: Item[], output: Output, settings: Settings) => Promise<void>

const writers: Record<PackFormat, () => Writer> = {
  '7z': () => (require('./sevenzip') as typeof import('./sevenzip')).writeSevenZip,
  'tar.xz': () => (require('./tar') as typeof import('./tar')).writeTarXz,
  'tar.gz': () => (require('./gzip') as typeof import('./gzip')).writeTarGz,
  tar: () => (require('./tar') as typeof import('./tar')).writeTar,
  zip: () => (require('./zip') as typeof import('./zip')).writeZip,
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
    const stub = await findStub(target, settings)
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
