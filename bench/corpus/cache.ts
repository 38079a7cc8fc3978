import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

const userCache = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.cache')

/** Outside the checkout, so that every clone shares the minutes that packing takes. */
export const cacheFolder = join(process.env.INNO_NATIVE_CACHE || join(userCache, 'inno-native'), 'bench')

/**
 * The path of a cached file or folder, which `make` creates at `path` on first need, with `work` for its own leftovers.
 * It appears by one rename, so an interrupted run leaves no half-made input.
 */
export function cached(name: string, make: (path: string, work: string) => void): string {
  const path = join(cacheFolder, name)
  if (existsSync(path)) return path
  console.error(`Making ${path}`)
  mkdirSync(cacheFolder, { recursive: true })
  const staging = mkdtempSync(join(cacheFolder, 'making-'))
  try {
    const work = join(staging, 'work')
    mkdirSync(work)
    make(join(staging, name), work)
    if (!existsSync(path)) renameSync(join(staging, name), path)
  } finally {
    rmSync(staging, { recursive: true, force: true })
  }
  return path
}
