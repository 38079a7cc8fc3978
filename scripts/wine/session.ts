import { spawn, spawnSync, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, existsSync, openSync, readFileSync, readSync, rmSync } from 'node:fs'
import { constants } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { buildLibrary, buildVariant } from '../support/build'
import { cacheFolder } from '../support/cache'
import { installPackages } from '../support/debian'
import { nodeExecutable } from '../support/downloads'
import { root, run, ScriptError, withoutExtraCertificates } from '../support/process'
import { wineCommand } from './loader'
import { createPrefix, makeSessionFolder, silently, wineEnvironment } from './prefix'
import { unelevatedLauncher } from './unelevated'

export type WindowsTarget = 'win32-x64' | 'win32-ia32'

export interface WineOptions {
  target?: WindowsTarget | undefined
  /** Node's major version. */
  node?: string | undefined
  /** The addon that `require('inno-native')` loads. By default it and dist/ are built first; `false` builds nothing. */
  addon?: string | false | undefined
  /** Runs every command without administrator rights, unless that command says otherwise. */
  unelevated?: boolean | undefined
}

export interface RunOptions {
  /** A host path; the checkout by default. */
  cwd?: string
  env?: NodeJS.ProcessEnv
  /** In milliseconds; ten minutes by default. The run rejects when it is over. */
  timeout?: number
  /** Shows the output as it comes, all of it as `stdout`. */
  echo?: boolean
  /** Runs the program without administrator rights. */
  unelevated?: boolean
}

export interface RunResult {
  /** The low 8 bits of the exit code, which is all that reaches the host. */
  status: number
  stdout: string
  stderr: string
}

/** A host path as Windows programs see it. */
export function toWindowsPath(path: string): string {
  return `Z:${resolve(path).replaceAll('/', '\\')}`
}

/** Copies what is added to a file to standard output, until the returned function is called. */
function follow(file: string): () => void {
  const handle = openSync(file, 'r')
  const drain = (): void => {
    for (;;) {
      const chunk = Buffer.allocUnsafe(1 << 16)
      const size = readSync(handle, chunk)
      if (size === 0) return
      process.stdout.write(chunk.subarray(0, size))
    }
  }
  const timer = setInterval(drain, 200)
  return () => {
    clearInterval(timer)
    drain()
    closeSync(handle)
  }
}

async function startDisplay(): Promise<{ server: ChildProcess; display: string }> {
  const args = ['-displayfd', '3', '-screen', '0', '1024x768x24', '-nolisten', 'tcp', '-noreset']
  const server = spawn('Xvfb', args, { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] })
  // It closes the pipe when it is ready, and dies if we close it first.
  const [number] = await Promise.all([text(server.stdio[3] as Readable), once(server, 'spawn')])
  if (number === '') throw new ScriptError('Xvfb did not start')
  server.unref()
  return { server, display: `:${number.trim()}` }
}

const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
const exitOnSignal = (signal: NodeJS.Signals): void => process.exit(128 + constants.signals[signal])

/** A Windows machine of its own: a clean Wine prefix and a display, both gone after `stop`. */
export class Wine {
  /** The host path of the prefix, which holds `drive_c` and `dosdevices`. */
  readonly prefix: string
  /** The environment of every command. */
  readonly env: NodeJS.ProcessEnv
  private commands = 0

  private constructor(
    readonly target: WindowsTarget,
    /** The host path of the addon. */
    readonly addon: string | false,
    /** The host path of node.exe. */
    readonly node: string,
    readonly unelevated: boolean,
    private readonly folder: string,
    private readonly displayServer: ChildProcess,
    display: string,
  ) {
    this.prefix = process.env.INNO_NATIVE_WINEPREFIX ?? join(folder, 'prefix')
    const samples = process.env.INNO_NATIVE_SAMPLES
    this.env = {
      ...wineEnvironment(this.prefix, display),
      WINEPATH: toWindowsPath(dirname(node)),
      INNO_NATIVE_WINE: '1',
      INNO_NATIVE_ADDON: addon ? toWindowsPath(addon) : undefined,
      INNO_NATIVE_CACHE: toWindowsPath(cacheFolder),
      INNO_NATIVE_SAMPLES: samples && toWindowsPath(samples),
      INNO_NATIVE_UNELEVATED_LAUNCHER: toWindowsPath(unelevatedLauncher()),
      NODE_OPTIONS: undefined,
      ...withoutExtraCertificates,
    }
    process.on('exit', this.stop)
    for (const signal of signals) process.on(signal, exitOnSignal)
  }

  /** Installs, fetches and builds whatever is missing, and boots. */
  static async start({ target = 'win32-x64', node, addon, unelevated = false }: WineOptions = {}): Promise<Wine> {
    installPackages('wine')
    if (addon === undefined) buildLibrary()
    const addonPath = addon ?? buildVariant(target)
    const executable = nodeExecutable(target, node)
    const { server, display } = await startDisplay()
    const wine = new Wine(target, addonPath, executable, unelevated, makeSessionFolder(), server, display)
    if (!existsSync(wine.prefix)) createPrefix(wine.prefix, display)
    wine.boot()
    return wine
  }

  /** Runs a Windows program: `node`, one of Wine's such as `reg`, or a path. Arguments are passed as they are. */
  async run(program: string, args: readonly string[] = [], options: RunOptions = {}): Promise<RunResult> {
    const { cwd = root, env, timeout = 600_000, echo = false, unelevated = this.unelevated } = options
    const executable = program === 'node' ? this.node : program
    const command = unelevated
      ? [unelevatedLauncher(), executable.startsWith('/') ? toWindowsPath(executable) : executable]
      : [executable]
    // node.exe cannot write to a Unix pipe, so output goes through files.
    const stdout = join(this.folder, `${++this.commands}.out`)
    const stderr = echo ? stdout : `${stdout}.err`
    const handles = [openSync(stdout, 'a'), openSync(stderr, 'a')]
    const child = spawn(...wineCommand(...command, ...args), {
      cwd,
      env: { ...this.env, ...env },
      stdio: ['ignore', ...handles],
      timeout,
      killSignal: 'SIGKILL',
    })
    for (const handle of handles) closeSync(handle)
    const stopFollowing = echo ? follow(stdout) : undefined
    const [status, signal] = await once(child, 'exit').finally(stopFollowing)
    if (child.killed) throw new ScriptError(`${program} did not end within ${timeout} ms`)
    const read = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8') : '')
    return {
      status: status ?? 128 + constants.signals[signal as NodeJS.Signals],
      stdout: read(stdout),
      stderr: echo ? '' : read(stderr),
    }
  }

  /** Ends every Windows process and boots again, which reads the drives anew and carries out pending renames. */
  restart(): void {
    this.shutDown()
    this.boot()
  }

  readonly stop = (): void => {
    process.off('exit', this.stop)
    for (const signal of signals) process.off(signal, exitOnSignal)
    this.shutDown()
    this.displayServer.kill()
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 })
  }

  private boot(): void {
    // The server outlives its last program by five minutes only, in case this process is killed.
    run('wineserver', ['--persistent=300'], { ...silently, env: this.env })
    run(...wineCommand('wineboot'), { ...silently, env: this.env })
  }

  private shutDown(): void {
    for (const step of ['--kill', '--wait']) spawnSync('wineserver', [step], { ...silently, env: this.env })
  }
}

/** Runs `work` in a new session, and stops it afterwards. */
export async function withWine<T>(options: WineOptions, work: (wine: Wine) => Promise<T>): Promise<T> {
  const wine = await Wine.start(options)
  try {
    return await work(wine)
  } finally {
    wine.stop()
  }
}
