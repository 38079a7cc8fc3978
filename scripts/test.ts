// Builds and runs the mocha suite:
//   npm test -- [--on=TARGET] [--prebuilt] [--node=N] [--slow] [--unelevated] [PATHS] [MOCHA OPTIONS]
// docs/contributing.md tells the kinds of test file and the targets.
import { spawnSync, type SpawnSyncOptions } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join, relative } from 'node:path'
import { buildHostAddon, buildLibrary, buildVariant, type VariantName } from './support/build'
import { cacheFolder } from './support/cache'
import { fetchCompilers, nodeExecutable } from './support/downloads'
import { filesUnder } from './support/files'
import { fetchOldSevenZip } from './support/old-sevenzip'
import { prepareOrdinaryUser } from './support/ordinary-user'
import { freshPrebuild, hostTarget } from './support/prebuilds'
import { binOf, capture, hostEsbuild, main, root, ScriptError, withoutExtraCertificates } from './support/process'
import { emulatedArm64Node } from './support/qemu'
import { buildTestService } from './support/test-service'
import { toWindowsPath, withWine, type WindowsTarget } from './wine/session'

interface Selection {
  /** Files that run on the target itself. */
  files: string[]
  /** Files that run on Linux and drive Wine from there. */
  wineDrivers: string[]
  mochaOptions: string[]
  node: string | undefined
  unelevated: boolean
}

const HOUR = 3_600_000
/** The suites whose outcome depends on the rights of the process. */
const UNELEVATED_SUITES = ['test/files', 'test/install', 'test/system']
const REFUSE_ELEVATION = ['--require', './test/support/must-be-unelevated.js']

/** Removes `--name` or `--name=value` from the arguments, and returns the last value. */
function takeOption(args: string[], name: string): string | undefined {
  let value: string | undefined
  for (let at; (at = args.findIndex((arg) => arg.split('=')[0] === `--${name}`)) >= 0;) {
    value = args.splice(at, 1)[0]!.slice(name.length + 3)
  }
  return value
}

function select(args: string[]): Selection {
  const node = takeOption(args, 'node')
  const slow = takeOption(args, 'slow') !== undefined
  const unelevated = takeOption(args, 'unelevated') !== undefined
  const paths = args.filter((arg, at) => existsSync(arg) && !/^(-[fgr]|--f?grep|--require)$/.test(args[at - 1] ?? ''))
  const wanted = slow ? /\.slow\.js$/ : /\.(test|wine)\.js$/
  const files = filesUnder(...(paths.length > 0 ? paths : unelevated ? UNELEVATED_SUITES : ['test'])).filter(
    (file) => paths.includes(file) || wanted.test(file),
  )
  const drivesWine = (file: string): boolean => /\.wine(\.slow)?\.js$/.test(file)
  return {
    files: files.filter((file) => !drivesWine(file)),
    wineDrivers: files.filter(drivesWine),
    mochaOptions: [...(slow ? ['--timeout', String(HOUR)] : []), ...args.filter((arg) => !paths.includes(arg))],
    node,
    unelevated,
  }
}

function fetchWindowsTools(): void {
  fetchCompilers()
  buildTestService()
}

function mocha(node: string, args: string[], options: SpawnSyncOptions, checkout = root): number {
  const program = join(checkout, relative(root, binOf('mocha')))
  const { status, signal, error } = spawnSync(node, [program, ...args], { cwd: checkout, stdio: 'inherit', ...options })
  if (status === null) throw new ScriptError(`The tests did not finish: ${error?.message ?? signal}`)
  return status
}

/** Root runs the tests as an ordinary user. */
function mochaAsOrdinaryUser(node: string, args: string[], env: NodeJS.ProcessEnv): number {
  // Loading this makes 7-Zip executable, which the user could not do.
  require('../test/support/tools')
  const { INNO_NATIVE_ADDON: addon, ...rest } = env
  const user = prepareOrdinaryUser({ node, addon: addon!, cache: cacheFolder })
  if (!user) throw new ScriptError('Cannot start a process as an ordinary user')
  return mocha(user.node, args, { uid: user.uid, gid: user.gid, env: { ...user.env, ...rest } }, user.checkout)
}

function testHere(selection: Selection, variables: NodeJS.ProcessEnv, launcher?: string): number {
  const { files, mochaOptions, node, unelevated } = selection
  if (files.length === 0) throw new ScriptError('No test file matches. Those named *.wine.js need test:windows.')
  if (process.platform === 'win32') fetchWindowsTools()
  if (process.env.INNO_NATIVE_STRICT_TOOLS === '1') fetchOldSevenZip()
  if (process.env.INNO_NATIVE_STRICT_TOOLS === '1' && hostTarget === 'linux-x64') nodeExecutable(hostTarget, '22')
  const executable = launcher ?? (node ? nodeExecutable(hostTarget, node) : process.execPath)
  const args = [...(unelevated ? REFUSE_ELEVATION : []), ...mochaOptions, ...files]
  // Some slow tests run npm, which may need the certificates.
  const env = { ...variables, ...(!files.some((file) => file.endsWith('.slow.js')) && withoutExtraCertificates) }
  if (unelevated && process.getuid?.() === 0) return mochaAsOrdinaryUser(executable, args, env)
  return mocha(executable, args, { env: { ...process.env, ...env } })
}

/** For a sanitizer or an emulator. */
const withPatience = (selection: Selection): Selection => ({
  ...selection,
  mochaOptions: ['--timeout', '600000', ...selection.mochaOptions],
})

function testUnderQemu(selection: Selection, addon: string): number {
  const { launcher, env } = emulatedArm64Node(selection.node)
  return testHere(withPatience(selection), { ...env, INNO_NATIVE_ADDON: addon }, launcher)
}

/** Node is not built with the sanitizer, so its runtime has to be loaded ahead of everything else. */
function sanitizerEnvironment(name: 'asan' | 'tsan'): NodeJS.ProcessEnv {
  const library = (file: string): string => capture('g++', [`-print-file-name=${file}`]).trim()
  return {
    INNO_NATIVE_ADDON: buildVariant(name),
    INNO_NATIVE_SANITIZER: name,
    LD_PRELOAD: `${library(`lib${name}.so`)} ${library('libstdc++.so')}`,
    // Node leaves much unfreed at exit, and tests ask for more memory than there is on purpose.
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1',
    UBSAN_OPTIONS: 'print_stacktrace=1',
    TSAN_OPTIONS: 'halt_on_error=1:ignore_noninstrumented_modules=1:allocator_may_return_null=1',
  }
}

async function testUnderWine(selection: Selection, target: WindowsTarget, addon: string): Promise<number> {
  const { files, wineDrivers, node, unelevated } = selection
  const mochaOptions = [
    '--timeout',
    '180000',
    process.stdout.isTTY ? '--color' : '--no-color',
    ...selection.mochaOptions,
  ]
  if (files.length + wineDrivers.length === 0) throw new ScriptError('No test file matches.')
  fetchWindowsTools()
  const session = { target, node, addon, unelevated }
  let failures = 0
  if (files.length > 0) {
    const args = [toWindowsPath(binOf('mocha')), ...(unelevated ? REFUSE_ELEVATION : []), ...mochaOptions, ...files]
    const options = { echo: true, timeout: 2 * HOUR }
    failures += (await withWine(session, (wine) => wine.run('node', args, options))).status
  }
  if (wineDrivers.length > 0) {
    // These run on this machine, and one of them packs a payload.
    const env = {
      ...process.env,
      INNO_NATIVE_ADDON: buildHostAddon(),
      INNO_NATIVE_WINE_OPTIONS: JSON.stringify(session),
    }
    failures += mocha(process.execPath, [...mochaOptions, ...wineDrivers], { env })
  }
  return Math.min(failures, 1)
}

main((args) => {
  const target = takeOption(args, 'on') ?? 'host'
  const prebuilt = takeOption(args, 'prebuilt') !== undefined
  const selection = select(args)
  buildLibrary()
  if (target === 'asan' || target === 'tsan') return testHere(withPatience(selection), sanitizerEnvironment(target))
  if (target === 'host' || (target === hostTarget && process.platform === 'win32')) {
    return testHere(selection, { INNO_NATIVE_ADDON: prebuilt ? freshPrebuild(hostTarget) : buildHostAddon() })
  }
  const addon = prebuilt ? freshPrebuild(target) : buildVariant(target as VariantName)
  if (target === hostTarget) return testHere(selection, { INNO_NATIVE_ADDON: addon })
  if (!target.startsWith('win32')) return testUnderQemu(selection, addon)
  if (process.platform !== 'win32') return testUnderWine(selection, target as WindowsTarget, addon)
  const env = { INNO_NATIVE_ADDON: addon, ESBUILD_BINARY_PATH: hostEsbuild() }
  return testHere(selection, env, nodeExecutable(target, selection.node))
})
