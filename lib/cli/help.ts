import { commonOptions, type Command } from './command'
import { formatColumns } from './text'

export function overview(commands: Record<string, Command>): string {
  const rows = Object.entries(commands).map(([name, { operands, summary }]) => [`  ${name} ${operands}`, summary])
  return `Usage: inno-native COMMAND [options]

${formatColumns(rows)}
An archive to read is a 7z, zip or tar file, an Inno Setup installer, or an .xz, .lzma, .gz, .bz2 or .zst file.
"inno-native COMMAND --help" lists a command's options; "inno-native --version" prints the version.
The exit status is 0 on success, 1 on failure and 2 on wrong usage; on Windows, 3010 asks for a restart.
`
}

export function commandHelp(name: string, { operands, summary, details, options }: Command): string {
  const rows = Object.entries({ ...options, ...commonOptions }).map(([long, { short, value, help }]) => [
    `  ${short ? `-${short},` : '   '} --${long} ${value ?? ''}`,
    help,
  ])
  return `Usage: inno-native ${name} ${operands} [options]\n\n${summary}.\n${details}\n\n${formatColumns(rows)}`
}
