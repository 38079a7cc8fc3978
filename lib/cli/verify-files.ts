// `verify SUMS FILE...`: checks the named files, wherever they are, and looks at nothing else in their folders.
import { statSync } from 'node:fs'
import { isAbsolute, join, resolve, sep } from 'node:path'
import { hashFiles, type Checksum } from '..'
import { attempt, InnoNativeError } from '../core/errors'
import type { WorkOptions } from '../core/options'
import { algorithmOf } from '../hash/manifest'
import type { Outcome } from '../hash/verify'
import { UsageError } from './command'

const lastName = (path: string): string =>
  path
    .slice(path.lastIndexOf('/') + 1)
    .trimEnd()
    .normalize()
    .toLowerCase()

/** How many names at the end of two paths are the same. */
function sharedEnd(a: string, b: string): number {
  const [first, second] = [a, b].map((path) => path.trimEnd().normalize().split('/').toReversed()) as [
    string[],
    string[],
  ]
  const index = first.findIndex((name, at) => name !== second[at])
  return index === -1 ? first.length : index
}

/**
 * A download is seldom in the folder that the list has it in. So if no entry has its very path, those with its
 * name count that share the most folders with it.
 */
function closestEntries(file: string, folder: string, sameName: Checksum[]): Checksum[] {
  const slashed = resolve(folder, file).replaceAll(sep, '/')
  const scores = sameName.map(({ path }) => sharedEnd(path, slashed))
  const best = scores.reduce((most, score) => Math.max(most, score), 0)
  const entries = sameName.filter((_, index) => scores[index] === best)
  const rival = entries.find(({ path, digest }) => path !== entries[0]!.path && digest !== entries[0]!.digest)
  if (rival) {
    const message = `The list has both ${entries[0]!.path} and ${rival.path}. To say which one ${file} is, put it in a folder of that name`
    throw new InnoNativeError('EINVAL', message, { operation: 'verify', path: file })
  }
  return entries
}

/** `files` are relative to `folder`. `unlisted` has those for which the manifest has no digest. */
export async function verifyFiles(
  folder: string,
  files: string[],
  manifest: Checksum[],
  work: WorkOptions,
): Promise<{ outcomes: Outcome[]; unlisted: string[] }> {
  const byName = new Map(files.map((file) => [lastName(file.replaceAll(sep, '/')), [] as Checksum[]]))
  const byPath = new Map(files.map((file) => [resolve(folder, file), [] as Checksum[]]))
  for (const entry of manifest) {
    if (byName.get(lastName(entry.path))?.push(entry)) byPath.get(resolve(folder, entry.path))?.push(entry)
  }

  const outcomes: Outcome[] = []
  const unlisted: string[] = []
  const present: { path: string; onDisk: string; digests: string[] }[] = []
  for (const path of files) {
    const onDisk = isAbsolute(path) ? path : join(folder, path)
    const stats = attempt('verify', () => statSync(onDisk, { throwIfNoEntry: false }))
    if (stats?.isDirectory()) throw new UsageError(`"${path}" is a folder; to check a folder, give it with -d`)
    const exact = byPath.get(resolve(folder, path))!
    const entries =
      exact.length > 0 ? exact : closestEntries(path, folder, byName.get(lastName(path.replaceAll(sep, '/')))!)
    if (entries.length === 0) unlisted.push(path)
    else if (!stats) outcomes.push({ path, state: 'missing' })
    else present.push({ path, onDisk, digests: entries.map(({ digest }) => digest) })
  }
  if (present.length === 0) return { outcomes, unlisted }

  const wanted = new Set(present.flatMap(({ digests }) => digests.map((digest) => algorithmOf(digest)!)))
  const actual = await hashFiles(
    [...wanted],
    present.map(({ onDisk }) => onDisk),
    work,
  )
  present.forEach(({ path, digests }, index) => {
    const isIntact = digests.every((digest) => actual[index]![algorithmOf(digest)!] === digest)
    outcomes.push({ path, state: isIntact ? 'intact' : 'changed' })
  })
  return { outcomes, unlisted }
}
