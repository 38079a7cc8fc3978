import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import { installPackages, type Job } from './debian'
import { binOf, capture, root, run, ScriptError } from './process'
import { compilerFor, oldSysrootFlags, type LinuxArch } from './sysroot'

const ADDON = 'inno_native.node'
const warningsAreErrors = process.env.INNO_NATIVE_WERROR === '1'
const jobs = String(availableParallelism())
/** Build logs stay out of standard output, which belongs to the script that asked for the build. */
const toStderr = { stdio: ['ignore', 2, 2] } satisfies Parameters<typeof run>[2]

const nodePrefix = dirname(dirname(process.execPath))
/** Node's own headers save node-gyp a download, where the installation has them. */
export const installedHeaders = existsSync(join(nodePrefix, 'include/node/common.gypi')) ? nodePrefix : undefined

export function nativeSources(platform: string): string[] {
  return capture(process.execPath, ['native/sources.js', platform]).trim().split('\n')
}

/** Runs `configure` unless it last ran for this folder with the same inputs. */
function configureOnce(folder: string, inputs: unknown, configure: () => void): void {
  const stamp = join(folder, 'configured.json')
  const text = JSON.stringify(inputs)
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === text) return
  configure()
  writeFileSync(stamp, text)
}

/**
 * Compiles lib/ to dist/, leaving nothing of modules that are gone when `clean` is set. It rewrites only what has
 * changed, so a suite that is running does not read half a file.
 */
export function buildLibrary({ clean = false } = {}): void {
  if (clean) rmSync(join(root, 'dist'), { recursive: true, force: true })
  const incremental = ['--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo']
  run(process.execPath, [binOf('typescript', 'tsc'), '-p', '.', ...incremental], toStderr)
  bundleInstallEngine()
}

/**
 * Replaces dist/install/engine.js with one file that holds all of lib/install. Loading its modules one by one would
 * block the event loop of the first call for twice as long.
 */
function bundleInstallEngine(): void {
  const { buildSync } = require('esbuild') as typeof import('esbuild')
  const otherFolders = readdirSync(join(root, 'lib')).filter((name) => name !== 'install')
  const { outputFiles } = buildSync({
    absWorkingDir: root,
    entryPoints: ['lib/install/engine.ts'],
    outdir: 'lib/install',
    write: false,
    bundle: true,
    platform: 'node',
    target: 'node20',
    // What dist/install/index.js loads too must exist only once.
    external: [...otherFolders.map((name) => `./lib/${name}/*`), './lib/install/call/public-call.ts'],
  })
  // esbuild names the modules that it leaves out by their sources.
  const text = outputFiles[0]!.text.replaceAll(/(require\("\.[^"]*)\.ts"\)/g, '$1.js")')
  const path = join(root, 'dist/install/engine.js')
  if (readFileSync(path, 'utf8') !== text) writeFileSync(path, text)
}

/** Builds the addon for this machine with node-gyp, as an install from source does. */
export function buildHostAddon(): string {
  const gyp = binOf('node-gyp')
  const headers = installedHeaders ? [`--nodedir=${installedHeaders}`] : []
  const args = ['configure', '--loglevel=error', ...headers, '--', `-Dinno_werror=${Number(warningsAreErrors)}`]
  const inputs = [
    args,
    process.version,
    nativeSources(process.platform),
    readFileSync(join(root, 'binding.gyp'), 'utf8'),
  ]
  configureOnce(join(root, 'build'), inputs, () => run(process.execPath, [gyp, ...args], toStderr))
  const env = { ...process.env, MAKEFLAGS: '--no-print-directory' }
  run(process.execPath, [gyp, 'build', '--loglevel=error', '--jobs', jobs], { ...toStderr, env })
  return join(root, 'build/Release', ADDON)
}

interface Variant {
  packages: Job
  compiler: string
  defines(): Record<string, string>
}

const windows = (packages: Job, compiler: string): Variant => ({
  packages,
  compiler,
  defines: () => ({ CMAKE_SYSTEM_NAME: 'Windows' }),
})

const linux = (arch: LinuxArch): Variant => ({
  packages: `linux-${arch}`,
  compiler: compilerFor(arch),
  defines: () => ({ CMAKE_SYSTEM_NAME: 'Linux', INNO_OLD_GLIBC_FLAGS: oldSysrootFlags(arch).join(';') }),
})

const sanitized = (INNO_SANITIZE: string): Variant => ({
  packages: 'sanitizers',
  compiler: 'g++',
  defines: () => ({ INNO_SANITIZE }),
})

const variants = {
  'win32-x64': windows('win32-x64', 'x86_64-w64-mingw32-g++-posix'),
  'win32-ia32': windows('win32-ia32', 'i686-w64-mingw32-g++-posix'),
  'linux-x64': linux('x64'),
  'linux-arm64': linux('arm64'),
  asan: sanitized('address,undefined'),
  tsan: sanitized('thread'),
}

export type VariantName = keyof typeof variants

/** Configures build/<name> with cmake-js, and returns that folder. */
export function configureVariant(name: VariantName): string {
  if (!(name in variants)) throw new ScriptError(`"${name}" is not one of ${Object.keys(variants).join(', ')}`)
  const { packages, compiler, defines } = variants[name]
  installPackages(packages)
  const folder = join(root, 'build', name)
  const sources = nativeSources(name.startsWith('win32') ? 'win32' : 'posix')
  const settings = { ...defines(), INNO_WERROR: warningsAreErrors ? 'ON' : 'OFF', INNO_SOURCES: sources.join(';') }
  const args = ['configure', '--out', folder, '--generator', 'Ninja']
  args.push(...Object.entries(settings).map(([key, value]) => `--CD${key}=${value}`))
  const env = { ...process.env, CXX: compiler }
  configureOnce(folder, args, () => capture(process.execPath, [binOf('cmake-js'), ...args], { env }))
  return folder
}

/** Builds a cross or sanitizer variant of the addon, and returns its path. */
export function buildVariant(name: VariantName): string {
  const folder = configureVariant(name)
  run('cmake', ['--build', folder, '--parallel', jobs], toStderr)
  return join(folder, 'Release', ADDON)
}
