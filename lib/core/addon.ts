import { isAbsolute, join, sep, toNamespacedPath } from 'node:path'
import { InnoNativeError } from './errors'
import { checkPath, invalidValue } from './validate'

/** The key under which worker threads inherit the path. */
const INHERITED_PATH = 'inno-native:addon'

let loaded: { path: string; addon: unknown } | undefined

const workerThreads = (): typeof import('node:worker_threads') => require('node:worker_threads')

/** On Windows, `\x` is absolute to Node but depends on the current drive. */
const isFullPath = (path: string): boolean =>
  isAbsolute(path) && (process.platform !== 'win32' || /^([a-z]:|[\\/]{2})/i.test(path))

/**
 * Says where the addon (the `.node` file) is, for a bundle or a single executable, where the package's own folder is
 * gone. Call it before anything that needs the addon. Workers started afterwards inherit it, and it outranks the
 * `INNO_NATIVE_ADDON` environment variable.
 *
 * @throws `TypeError` if the path is not absolute, or if another addon is already loaded. A file that cannot be loaded
 * fails the first call that needs it, with `ERR_UNSUPPORTED_PLATFORM`.
 */
export function setAddonPath(path: string): void {
  if (!isFullPath(checkPath(path, 'path'))) throw invalidValue('path', 'an absolute path', path)
  if (loaded && loaded.path !== path) throw invalidValue('path', `the addon already loaded, ${loaded.path}`, path)
  workerThreads().setEnvironmentData(INHERITED_PATH, path)
}

function loadFailure(problem: string, remedy: string, details: { path?: string; cause?: unknown } = {}): Error {
  const message = `inno-native cannot load its addon on ${process.platform}-${process.arch}: ${problem}. ${remedy}`
  return new InnoNativeError('ERR_UNSUPPORTED_PLATFORM', message, { operation: 'load', ...details })
}

const REBUILD = 'Run "npm rebuild inno-native" with a C++20 compiler installed, or name a prebuild with setAddonPath().'

/** The package's folder. In a bundle there is none, and the folders around the bundle may be anyone's. */
function packageFolder(): string | undefined {
  const isOwnFile = typeof __filename === 'string' && /[\\/](dist|lib)[\\/]core[\\/]addon\.[jt]s$/.test(__filename)
  return isOwnFile && isFullPath(__filename) ? join(__dirname, '..', '..') : undefined
}

function findInPackage(): string {
  const folder = packageFolder()
  if (folder === undefined) {
    throw loadFailure(
      'the package is bundled',
      `Ship the .node file from its prebuilds/${process.platform}-${process.arch} folder and call setAddonPath() first.`,
    )
  }
  let cause: unknown
  try {
    const path = (require('node-gyp-build/node-gyp-build') as { resolve(folder: string): string }).resolve(folder)
    // It also looks beside the executable, which for an installer is a downloads folder.
    if (path.startsWith(folder + sep)) return path
  } catch (error) {
    cause = error
  }
  throw loadFailure(`${folder} has no build for this platform or C library`, REBUILD, { cause })
}

/**
 * The file that the addon is, or will be, loaded from: the one that a build script copies beside a bundle.
 *
 * @throws `ERR_UNSUPPORTED_PLATFORM` if the package has no addon for this platform.
 */
export function getAddonPath(): string {
  if (loaded) return loaded.path
  const named =
    (workerThreads().getEnvironmentData(INHERITED_PATH) as string | undefined) ?? process.env.INNO_NATIVE_ADDON
  if (!named) return findInPackage()
  if (!isFullPath(named)) throw loadFailure(`INNO_NATIVE_ADDON is "${named}"`, 'Set it to an absolute path.')
  return named
}

/** Loads the addon on first use. Each subject names the functions that it calls in `Binding`. */
export function loadAddon<Binding>(): Binding {
  if (loaded) return loaded.addon as Binding
  const path = getAddonPath()
  // Not require(): bundlers rewrite it, and a single executable's loads built-in modules only.
  const holder = { exports: {} }
  try {
    process.dlopen(holder, toNamespacedPath(path))
  } catch (cause) {
    throw loadFailure((cause as Error).message.trim(), REBUILD, { path, cause })
  }
  if (!('restrictCpuFeatures' in holder.exports)) throw loadFailure(`${path} is another addon`, REBUILD, { path })
  loaded = { path, addon: holder.exports }
  return loaded.addon as Binding
}
