// `planFromScript` and `planFromSetup`. Each reads a `SetupInfo`, and tells the converter where its files are.
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Source } from '../archive'
import { archiveOptionNames } from '../archive/options'
import { checkOptions, checkPath, failure, invalidValue, throwIfAborted } from '../core'
import type { SetupFile } from '../script/setup-info'
import { convert } from './convert/convert'
import type { PackedSource } from './convert/files'
import { convertingOf, convertNames, type PlanFromScriptOptions, type PlanFromSetupOptions } from './convert/options'
import { literal, withoutBlanks } from './convert/texts'
import { findInstallation } from './inspect'
import type { InstallPlan } from './sections/table'

const scriptSourceOf = ({ sourcePath, mtime }: SetupFile): PackedSource => ({
  source: literal(sourcePath!),
  mtime: mtime?.toISOString(),
})

export async function planFromScript(given: string, givenOptions?: PlanFromScriptOptions): Promise<InstallPlan> {
  const { readingOf, readScriptNames } = require('../script/options') as typeof import('../script/options')
  const { readSetupInfo } = require('../script/reader') as typeof import('../script/reader')
  const path = resolve(checkPath(given, 'path'))
  const options = checkOptions(givenOptions, [...convertNames, ...readScriptNames])
  const converting = convertingOf('planFromScript', path, options)
  const reading = readingOf(options)
  throwIfAborted(converting.signal)
  const origin = { place: { src: dirname(path), srcexe: path }, packedSourceOf: scriptSourceOf, findInstallation }
  return convert(await readSetupInfo(path, reading), origin, converting)
}

/** `install` opens the payload again, so a path must not depend on the working folder, and a stream has to be kept. */
async function lasting(source: Source, signal: AbortSignal | undefined): Promise<string | Uint8Array> {
  if (typeof source === 'string') return resolve(checkPath(source, 'source'))
  if (source instanceof URL) return fileURLToPath(source)
  if (!(Symbol.asyncIterator in Object(source))) return source as Uint8Array
  const chunks: Uint8Array[] = []
  for await (const chunk of source as AsyncIterable<Uint8Array>) {
    throwIfAborted(signal)
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

export async function planFromSetup(source: Source, givenOptions?: PlanFromSetupOptions): Promise<InstallPlan> {
  const { openArchive } = require('../archive/open') as typeof import('../archive/open')
  const { entryIndexesOf } = require('../archive/inno/entry-indexes') as typeof import('../archive/inno/entry-indexes')
  const options = checkOptions(givenOptions, [...convertNames, ...archiveOptionNames])
  const strip: unknown = Reflect.get(options, 'strip')
  if (strip) throw invalidValue('options.strip', 'left out, since the installer says where its files go', strip)
  const checked = convertingOf('planFromSetup', undefined, options)
  const payload = await lasting(source, checked.signal)
  const path = typeof payload === 'string' ? payload : undefined
  const converting = { ...checked, path }

  const { password, sha256, offset, length, codePage, memoryLimit, maxOutputSize, maxEntries, maxKeyIterations } =
    options
  const limits = { memoryLimit, maxOutputSize, maxEntries, maxKeyIterations }
  const payloadOptions = withoutBlanks({ password, sha256, offset, length, codePage, ...limits })
  const { signal, threads, onProgress, filter } = options
  const archive = await openArchive(payload, { ...payloadOptions, signal, threads, onProgress })
  try {
    if (!archive.setup)
      throw failure(
        converting,
        'ERR_UNKNOWN_FORMAT',
        `This is a ${archive.format} archive, not an Inno Setup installer`,
      )
    const [entries, indexes] = [await archive.entries(), await entryIndexesOf(archive)]
    const packedSourceOf = (_: SetupFile, index: number): PackedSource | string => {
      const entry = entries[indexes[index]!]!
      return filter && !filter(entry) ? 'the filter refuses it' : { source: entry.path, entryIndex: indexes[index] }
    }
    const place = path === undefined ? {} : { src: dirname(path), srcexe: path }
    const plan = await convert(archive.setup, { place, packedSourceOf, findInstallation }, converting)
    return { ...plan, payload, ...(Object.keys(payloadOptions).length > 0 && { payloadOptions }) }
  } finally {
    await archive.close()
  }
}
