import { createHash } from 'node:crypto'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { buildVariant, installedHeaders } from './build'
import { filesUnder } from './files'
import { binOf, capture, root, run, ScriptError } from './process'

/** The prebuilds that one Debian machine makes, with the prefix of each one's binutils. */
const crossTargets = {
  'linux-x64': 'x86_64-linux-gnu',
  'linux-arm64': 'aarch64-linux-gnu',
  'win32-x64': 'x86_64-w64-mingw32',
  'win32-ia32': 'i686-w64-mingw32',
}

export type CrossTarget = keyof typeof crossTargets
export const crossTargetNames = Object.keys(crossTargets) as CrossTarget[]
export const hostTarget = `${process.platform}-${process.arch}`

/** Node 20's own floor. */
const OLDEST_GLIBC = 28
const GLIBC_LIBRARIES = /^(lib(c|m|dl|pthread|gcc_s)\.so|ld-linux)/
/** Windows takes these "known DLLs" from its own folder without a search, so nobody can plant one. */
const KNOWN_DLLS = /^(advapi32|kernel32|msvcrt|ole32|oleaut32|shell32|user32)\.dll$/i

const hostLibc = existsSync('/etc/alpine-release') ? 'musl' : 'glibc'

export function prebuildPath(target: string, libc = target === hostTarget ? hostLibc : 'glibc'): string {
  return join(root, 'prebuilds', target, `inno-native${target.startsWith('linux') ? `.${libc}` : ''}.node`)
}

const stampOf = (prebuild: string): string => `${prebuild}.sha256`

function sourcesDigest(): string {
  const { packages } = require(join(root, 'package-lock.json'))
  const digest = createHash('sha256').update(packages['node_modules/node-addon-api'].version)
  for (const file of filesUnder('native', 'binding.gyp', 'CMakeLists.txt')) {
    const content = readFileSync(join(root, file))
    digest.update(`\0${file}\0${content.length}\0`).update(content)
  }
  return digest.digest('hex')
}

/** Ties a binary to its sources. Times would not do: they change with every checkout and download. */
function stampText(prebuild: string, sources: string): string {
  return `sources ${sources}\nbinary ${createHash('sha256').update(readFileSync(prebuild)).digest('hex')}\n`
}

export function makePrebuild(prebuild: string, build: (prebuild: string) => void): string {
  const sources = sourcesDigest()
  rmSync(stampOf(prebuild), { force: true })
  mkdirSync(dirname(prebuild), { recursive: true })
  build(prebuild)
  writeFileSync(stampOf(prebuild), stampText(prebuild, sources))
  return prebuild
}

export function isFresh(prebuild: string): boolean {
  if (!existsSync(prebuild) || !existsSync(stampOf(prebuild))) return false
  return readFileSync(stampOf(prebuild), 'utf8') === stampText(prebuild, sourcesDigest())
}

export function existingPrebuilds(): string[] {
  return filesUnder('prebuilds').flatMap((file) => (file.endsWith('.node') ? [join(root, file)] : []))
}

export function freshPrebuild(target: string): string {
  const prebuild = prebuildPath(target)
  if (!isFresh(prebuild)) throw new ScriptError(`${prebuild} is missing or stale. Run: npm run prebuilds`)
  return prebuild
}

/** Fails if the binary needs more from a user's machine than we promise. */
function checkImports(target: CrossTarget, file: string): void {
  const headers = capture(`${crossTargets[target]}-objdump`, ['--private-headers', file])
  const allowed = target.startsWith('win32') ? KNOWN_DLLS : GLIBC_LIBRARIES
  const libraries = [...headers.matchAll(/(?:NEEDED|DLL Name:)\s+(\S+)/g)].map(([, name]) => name!)
  const unwanted = libraries.filter((name) => !allowed.test(name))
  for (const [version, minor] of headers.matchAll(/GLIBC_2\.(\d+)/g)) {
    if (Number(minor) > OLDEST_GLIBC) unwanted.push(version)
  }
  if (target.startsWith('linux')) {
    // The linker lets any symbol stay undefined, for the sake of N-API's. A glibc function too new has no version.
    const symbols = capture(`${crossTargets[target]}-nm`, ['--dynamic', '--undefined-only', file])
    unwanted.push(...(symbols.match(/(?<= U )(?!napi_|node_api_)[^@\n]+$/gm) ?? []))
  }
  if (unwanted.length > 0) throw new ScriptError(`${file} must not need ${unwanted.join(', ')}`)
}

export function buildCrossPrebuild(target: CrossTarget): string {
  const prebuild = prebuildPath(target, 'glibc')
  return makePrebuild(prebuild, () => {
    const addon = buildVariant(target)
    const env = { ...process.env, SOURCE_DATE_EPOCH: '0' }
    capture(`${crossTargets[target]}-strip`, ['--strip-all', '-o', prebuild, addon], { env })
    checkImports(target, prebuild)
  })
}

/** Builds for this machine with its own compiler: the way to macOS, musl and MSVC builds. */
export function buildHostPrebuild(): string {
  return makePrebuild(prebuildPath(hostTarget), () => {
    // prebuildify starts by deleting build/, so it gets a copy to work in.
    const copy = join(root, 'build/prebuildify')
    rmSync(copy, { recursive: true, force: true })
    for (const name of ['binding.gyp', 'native', 'package.json']) {
      cpSync(join(root, name), join(copy, name), { recursive: true })
    }
    const args = ['--napi', '--strip', '--cwd', copy, '--out', root, '--target', `node@${process.versions.node}`]
    const env: NodeJS.ProcessEnv = { npm_config_nodedir: installedHeaders, JOBS: 'max', ...process.env }
    if (process.platform === 'linux') {
      args.push('--tag-libc')
      env.LDFLAGS = '-static-libstdc++ -Wl,--exclude-libs,ALL,-Bsymbolic'
    }
    run(process.execPath, [binOf('prebuildify'), ...args], { env, stdio: ['ignore', 2, 2] })
  })
}

/** Fails unless a release would serve every platform that we promise, on the systems that we promise. */
export function checkRelease(): void {
  for (const target of crossTargetNames) checkImports(target, freshPrebuild(target))
}
