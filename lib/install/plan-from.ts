// `planFromScript` and `planFromSetup`. Each reads a `SetupInfo`, and tells the converter where its files are.
import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Source } from '../archive'
import { archiveOptionNames } from '../archive/options'
import { checkOptions, checkPath, failure, invalidValue, throwIfAborted } from '../core'
import type { Place } from '../script/source/line'
import type { SetupFile } from '../script/setup-info'
import type { Skipped } from './call'
import { convert } from './convert/convert'
import type { PackedSource } from './convert/files'
import { convertingOf, convertNames, type PlanFromScriptOptions, type PlanFromSetupOptions } from './convert/options'
import { literal, withoutBlanks } from './convert/texts'
import { findInstallation } from './inspect'
import type { InstallPlan } from './sections/table'

const NO_SOURCE = 'no file matches it, and the entry has skipifsourcedoesntexist'

const at = (place: Place | undefined, text: string): string => (place ? `${place.path}:${place.line}: ${text}` : text)

export async function planFromScript(given: string, givenOptions?: PlanFromScriptOptions): Promise<InstallPlan> {
  const { readingOf, readScriptNames } = require('../script/options') as typeof import('../script/options')
  const { placeOf, readSetupInfo } = require('../script/reader') as typeof import('../script/reader')
  const path = resolve(checkPath(given, 'path'))
  const options = checkOptions(givenOptions, [...convertNames, ...readScriptNames])
  const converting = convertingOf('planFromScript', path, options)
  const skipped: Skipped[] = []
  const onNoSource = (source: string, place: Place): void =>
    void skipped.push({ target: at(place, `[Files] ${source}`), reason: NO_SOURCE })
  const setup = await readSetupInfo(path, { ...readingOf(options), onNoSource })
  const packedSourceOf = (file: SetupFile): PackedSource => ({
    source: literal(file.sourcePath!),
    mtime: file.mtime?.toISOString(),
    // `install` refuses a source that is missing, and names the entry by its label.
    ...(file.size === 0 && !existsSync(file.sourcePath!) && { label: at(placeOf(file), `[Files] ${file.source}`) }),
  })
  const cite = (entry: object, text: string): string => at(placeOf(entry), text)
  const origin = { place: { src: dirname(path), srcexe: path }, packedSourceOf, findInstallation, cite, skipped }
  return convert(setup, origin, converting)
}

/** `install` opens the payload again, so a path must not depend on the working folder, and a stream has to be kept. */
async function lasting(source: Source, signal: AbortSignal | undefined): Promise<string | Uint8Array> {
  if (typeof source === 'string') return resolve(checkPath(source, 'source'))
  if (source instanceof URL) return fileURLToPath(source)
  // JSON keeps a Buffer, but no other array of bytes.
  if (source instanceof Uint8Array) return Buffer.from(source.buffer, source.byteOffset, source.length)
  if (!(Symbol.asyncIterator in Object(source))) return source as never
  const chunks: Uint8Array[] = []
  for await (const chunk of source as AsyncIterable<Uint8Array>) {
    throwIfAborted(signal)
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

/** JSON has no Infinity. */
const finite = (limit: number | undefined): number | undefined => (limit === Infinity ? Number.MAX_SAFE_INTEGER : limit)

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
  const limits = Object.fromEntries(
    Object.entries({ memoryLimit, maxOutputSize, maxEntries, maxKeyIterations }).map(([name, limit]) => [
      name,
      finite(limit),
    ]),
  )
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
    const plan = await convert(
      archive.setup,
      { place, packedSourceOf, findInstallation, cite: (_, text) => text, skipped: [] },
      converting,
    )
    return { ...plan, payload, ...(Object.keys(payloadOptions).length > 0 && { payloadOptions }) }
  } finally {
    await archive.close()
  }
}
