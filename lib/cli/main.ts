import { archiveCommands } from './archive-commands'
import { Arguments, commonOptions, UsageError, type Command, type Report } from './command'
import { download } from './download-command'
import { hashCommands } from './hash-commands'
import { commandHelp, overview } from './help'
import { install } from './install-command'
import { pack } from './pack-command'
import { ProgressBar } from './progress-bar'
import { sourceOptions } from './source'
import { formatJson, printable } from './text'
import { uninstall } from './uninstall-command'

const commands: Record<string, Command> = { ...archiveCommands, pack, download, ...hashCommands, install, uninstall }

/** ERROR_SUCCESS_REBOOT_REQUIRED, which deployment tools know from Windows Installer. */
export const RESTART_REQUIRED = 3010

async function dispatch([name = '', ...rest]: string[], signal: AbortSignal): Promise<Report | string> {
  if (name === 'help' && rest[0] !== undefined && Object.hasOwn(commands, rest[0]))
    return dispatch([rest[0], '-h'], signal)
  if (['help', '--help', '-h'].includes(name)) return overview(commands)
  if (['--version', '-V'].includes(name)) return `${(require('../../package.json') as { version: string }).version}\n`
  if (!Object.hasOwn(commands, name)) {
    throw new UsageError(`"${name}" is not one of the commands: ${Object.keys(commands).join(', ')}`)
  }
  const command = commands[name]!
  const args = new Arguments(rest, { ...command.options, ...commonOptions })
  if (args.has('help')) return commandHelp(name, command)

  const bar = args.has('no-progress') ? undefined : ProgressBar.on(process.stderr)
  try {
    return await command.run(args, { signal, threads: args.count('threads', 1, 1024), onProgress: bar?.draw })
  } finally {
    bar?.erase()
  }
}

/** The library's messages name its options; these are the command line's. */
function adviceFor(error: NodeJS.ErrnoException & { limit?: string }, name = ''): string | undefined {
  const { code, limit } = error
  const command = Object.hasOwn(commands, name) ? commands[name] : undefined
  if (code === 'ERR_USAGE') return `Try "inno-native ${command ? `${name} ` : ''}--help".`
  if (code === 'ERR_PASSWORD_REQUIRED') return 'Give it with --password-file, or in INNO_NATIVE_PASSWORD.'
  if (code === 'ERR_UNSAFE_PATH' && name === 'pack')
    return 'To keep or skip links that lead outside, use --external-links.'
  const option = limit?.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)
  return option && Object.hasOwn(sourceOptions, option) ? `Here that option is --${option}.` : command?.advise?.(error)
}

/** Runs one command line and returns its exit status. It never rejects. */
export async function main(argv: string[], signal: AbortSignal): Promise<0 | 1 | 2 | typeof RESTART_REQUIRED> {
  if (argv.length === 0) {
    process.stderr.write(overview(commands))
    return 2
  }
  // Not from the parsed arguments, so that a mistake among them is reported as JSON too.
  const json = argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined).includes('--json')
  try {
    const report = await dispatch(argv, signal)
    process.stdout.write(typeof report === 'string' ? report : json ? formatJson(report.json) : report.text)
    if (typeof report === 'string') return 0
    return report.failed ? 1 : report.restartRequired && process.platform === 'win32' ? RESTART_REQUIRED : 0
  } catch (error) {
    const { code, message, path, status, line, exitCode } = error as NodeJS.ErrnoException & Record<string, unknown>
    if (json) process.stdout.write(formatJson({ error: { code, message, path, status, line, exitCode } }))
    const suffix = code && code !== 'ERR_USAGE' && !message.includes(code) ? ` (${code})` : ''
    const advice = adviceFor(error as Error & { code?: string }, argv[0])
    process.stderr.write(`inno-native: ${printable(message)}${suffix}\n${advice ? `${advice}\n` : ''}`)
    // The library alone knows which languages, components and encodings there are.
    if (error instanceof UsageError || code === 'ERR_INVALID_ARG_VALUE') return 2
    // The other commands were released with status 1 for this.
    return code === 'ERR_OUT_OF_RANGE' && argv[0] === 'pack' ? 2 : 1
  }
}
