import { spawnSync, type SpawnSyncOptions } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'

export const root = join(__dirname, '..', '..')

/** A failure whose message says it all, so that no stack is printed. */
export class ScriptError extends Error {}

/** Runs a program in the checkout, without a shell, and throws unless it succeeds. Returns any piped output. */
export function run(program: string, args: readonly string[], options: SpawnSyncOptions = {}): string {
  const result = spawnSync(program, args, { cwd: root, stdio: 'inherit', maxBuffer: 1 << 28, ...options })
  if (result.status === 0) return String(result.stdout ?? '')
  const reason = result.error?.message ?? result.signal ?? `exit code ${result.status}`
  const command = [program, ...args].join(' ').slice(0, 200)
  throw new ScriptError(`${result.stdout ?? ''}${result.stderr ?? ''}Failed (${reason}): ${command}`)
}

/** Like `run`, but the output is shown only on failure. */
export function capture(program: string, args: readonly string[], options: SpawnSyncOptions = {}): string {
  return run(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options })
}

/** The script behind a dependency's command. Node runs it directly, since Windows starts a .cmd only in a shell. */
export function binOf(name: string, command = name): string {
  const folder = join(root, 'node_modules', name)
  const { bin } = require(join(folder, 'package.json')) as { bin: string | Record<string, string> }
  return join(folder, typeof bin === 'string' ? bin : bin[command]!)
}

/** For a Node of another CPU, to which npm has given no esbuild. */
export function hostEsbuild(): string {
  const file = process.platform === 'win32' ? 'esbuild.exe' : 'bin/esbuild'
  return require.resolve(`@esbuild/${process.platform}-${process.arch}/${file}`)
}

export function findProgram(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return folders.map((folder) => join(folder, file)).find(existsSync)
}

/** Runs npm and returns its output. */
export function npm(args: readonly string[], options?: SpawnSyncOptions): string {
  if (process.platform !== 'win32') return capture('npm', args, options)
  const cli = process.env.npm_execpath ?? join(dirname(process.execPath), 'node_modules/npm/bin/npm-cli.js')
  return capture(process.execPath, [cli, ...args], options)
}

/** Runs a script's body with its arguments. A number that it returns is the exit code. */
export function main(body: (args: string[]) => number | void | Promise<number | void>): void {
  Promise.resolve(process.argv.slice(2))
    .then(body)
    .then(
      (code) => (process.exitCode = code ?? 0),
      (error: unknown) => {
        console.error(error instanceof ScriptError ? error.message : error)
        process.exitCode = 1
      },
    )
}

/**
 * For the environment of processes that use no network. Where this variable is set, Node parses all of its root
 * certificates at every start, which makes the start take three times as long.
 */
export const withoutExtraCertificates = { NODE_EXTRA_CA_CERTS: undefined }
