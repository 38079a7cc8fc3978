import { pack as packFolder, type PackFormat } from '..'
import { UsageError, type Command } from './command'
import { excludeOption, exclusionFilter } from './exclude'
import { givenPassword, passwordOptions } from './password'
import { formatBytes, formatLines, formatTotals } from './text'

const FORMATS: readonly PackFormat[] = ['7z', 'tar.xz', 'tar.gz', 'tar', 'zip']

export const pack: Command = {
  operands: 'DIR -o ARCHIVE',
  summary: "Pack a folder's contents: the archive appears whole or not at all",
  details: "The ending of ARCHIVE's name gives its format, unless --format does. Only 7z takes a password or a stub.",
  options: {
    output: { short: 'o', value: 'ARCHIVE', help: 'the file to write; one that exists is replaced' },
    format: { value: 'NAME', help: FORMATS.join(', ') },
    level: { value: 'N', help: 'from 0, the fastest, to 9, the smallest (default: 5)' },
    ...excludeOption,
    prefix: { value: 'PATH', help: 'a folder to put everything in' },
    mtime: { value: 'TIME', help: 'one time for every entry, such as 2024-05-01 (default: SOURCE_DATE_EPOCH, if set)' },
    stub: { value: 'FILE', help: 'a program to put in front of the archive' },
    ...passwordOptions,
    'memory-limit': { value: 'SIZE', help: 'the most memory for encoding, such as 512M' },
  },
  async run(args, work) {
    const folder = args.operand('DIR')
    const archive = args.text('output')
    if (archive === undefined) throw new UsageError('-o ARCHIVE is missing')
    if (archive === '-') throw new UsageError('-o takes a file, because an archive cannot go to standard output')
    const options = {
      ...work,
      format: args.choice('format', FORMATS),
      level: args.count('level', 0, 9),
      filter: exclusionFilter(args),
      prefix: args.text('prefix'),
      mtime: args.time('mtime'),
      stub: args.text('stub'),
      memoryLimit: args.size('memory-limit'),
      password: await givenPassword(args, work.signal),
    }
    const result = await packFolder(folder, archive, options)
    // The password may have come from the environment, unnoticed.
    const notes = `${formatBytes(result.packedBytes)}${options.password === undefined ? '' : ', encrypted'}`
    const skipped = result.skipped.map(({ path, reason }) => `Skipped ${path}: ${reason}`)
    return { json: result, text: formatLines([...skipped, `Packed ${formatTotals(result)}, to ${archive} (${notes})`]) }
  },
}
