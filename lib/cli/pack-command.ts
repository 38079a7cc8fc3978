import { pack as packFolder, type PackOptions } from '..'
import { formatByName, packFormats } from '../archive/pack/formats'
import { UsageError, type Command } from './command'
import { excludeOption, exclusionFilter } from './exclude'
import { givenPassword, passwordOptions } from './password'
import { formatBytes, formatLines, formatSkipped, formatTotals } from './text'

export const pack: Command = {
  operands: 'DIR -o ARCHIVE',
  summary: "Pack a folder's contents: the archive appears whole or not at all",
  details: "The ending of ARCHIVE's name gives its format, unless --format does. Only 7z takes a password or a stub.",
  options: {
    output: { short: 'o', value: 'ARCHIVE', help: 'the file to write; one that exists is replaced' },
    format: { value: 'NAME', help: packFormats.join(', ') },
    level: { value: 'N', help: 'from 0, the fastest, to 9, the smallest (default: 5)' },
    ...excludeOption,
    prefix: { value: 'PATH', help: 'a folder to put everything in' },
    mtime: { value: 'TIME', help: 'one time for every entry, such as 2024-05-01 (default: SOURCE_DATE_EPOCH, if set)' },
    modes: {
      value: 'HOW',
      help: 'keep, or portable for only 755 and 644 (default: portable with a TIME, or else keep)',
    },
    'external-links': { value: 'HOW', help: 'refuse (default), keep or skip links that lead out of DIR' },
    stub: { value: 'FILE', help: 'a program to put in front of the archive' },
    ...passwordOptions,
    'dictionary-size': { value: 'SIZE', help: "from 4K to 256M (default: the level's)" },
    'arm64-filter': { help: 'make ARM64 programs smaller; extracting then takes 7-Zip 23 or xz 5.4' },
    'memory-limit': { value: 'SIZE', help: 'the most memory for encoding, such as 512M' },
  },
  async run(args, work) {
    const folder = args.operand('DIR')
    const archive = args.text('output')
    if (archive === undefined) throw new UsageError('-o ARCHIVE is missing')
    if (archive === '-') throw new UsageError('-o takes a file, because an archive cannot go to standard output')
    const options: PackOptions = {
      ...work,
      format: args.choice('format', packFormats),
      level: args.count('level', 0, 9),
      filter: exclusionFilter(args),
      prefix: args.text('prefix'),
      mtime: args.time('mtime'),
      modes: args.choice('modes', ['keep', 'portable']),
      externalLinks: args.choice('external-links', ['refuse', 'keep', 'skip']),
      stub: args.text('stub'),
      dictionarySize: args.size('dictionary-size'),
      arm64Filter: args.has('arm64-filter'),
      memoryLimit: args.size('memory-limit'),
      password: await givenPassword(args, work.signal),
    }
    if (options.password !== undefined && (options.format ?? formatByName(archive) ?? '7z') !== '7z') {
      throw new UsageError('Only 7z takes a password, and one was given by an option or in INNO_NATIVE_PASSWORD')
    }
    const result = await packFolder(folder, archive, options)
    // The password may have come from the environment, unnoticed.
    const notes = `${formatBytes(result.packedBytes)}${options.password === undefined ? '' : ', encrypted'}`
    const skipped = result.skipped.map(formatSkipped)
    return { json: result, text: formatLines([...skipped, `Packed ${formatTotals(result)}, to ${archive} (${notes})`]) }
  },
}
