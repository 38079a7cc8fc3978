import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { capture, npm } from './process'

/** Downloads and other slow things, shared by all checkouts. Deleting it is safe. */
export const cacheFolder =
  process.env.INNO_NATIVE_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'inno-native')

/**
 * The path of a file or folder in the cache. If it is missing, `make` creates it at the path that it is given, inside
 * an empty folder. It then appears by one rename, so processes that race or die leave nothing half made.
 */
export function cached(name: string, make: (path: string) => void): string {
  const path = join(cacheFolder, name)
  if (existsSync(path)) return path
  mkdirSync(dirname(path), { recursive: true })
  const work = mkdtempSync(`${path}.partial-`)
  try {
    make(join(work, 'item'))
    renameSync(join(work, 'item'), path)
  } catch (error) {
    if (!existsSync(path)) throw error
  } finally {
    rmSync(work, { recursive: true, force: true })
  }
  return path
}

/** The folder of an npm package, given as `name@version`: unpacked, and with none of its scripts run. */
export function npmPackage(spec: string): string {
  return cached(join('packages', spec.replace('/', '+')), (path) => {
    console.error(`Fetching ${spec}`)
    const cwd = dirname(path)
    npm(['pack', spec, '--ignore-scripts', '--no-dry-run', '--pack-destination', cwd], { cwd })
    const [tarball] = readdirSync(cwd)
    mkdirSync(path)
    capture('tar', ['-xzf', tarball!, '--strip-components=1', '--no-same-owner', '-C', 'item'], { cwd })
  })
}
