import { posix } from 'node:path'
import { extract as extractSource, type Archive, type Entry, type ExtractOptions } from '..'
import { externalLinkChoices } from '../archive/options'
import { InnoNativeError } from '../core/errors'
import type { Arguments, Command, Option } from './command'
import { excludeOption, exclusionFilter } from './exclude'
import { describeSetup, withoutPasswords } from './setup-text'
import { sourceOptions, withArchive, withSource } from './source'
import { formatColumns, formatCount, formatLines, formatSkipped, formatTotals } from './text'

const SOURCE = 'ARCHIVE is a file, or "-" for standard input.'
const PATHS = 'A PATH picks that entry, and all below it.'

const selectionOptions: Record<string, Option> = {
  language: { value: 'NAME', help: 'only what an Inno Setup installer would install in this language' },
  components: { value: 'A,B', help: 'only what it would install with these components' },
}

const selection = (args: Arguments) => ({ language: args.text('language'), components: args.list('components') })

/** The filter for the PATH operands. One that names nothing is an error, before anything is written. */
function pathFilter(args: Arguments, entries: Entry[]): (entry: Entry) => boolean {
  const tests = args.operands.slice(1).map((operand) => {
    const isWithin = (prefix: string) => (entry: Entry) =>
      prefix === '.' || [entry.path, entry.extractedAs].some((path) => path && `${path}/`.startsWith(`${prefix}/`))
    const tidy = posix.normalize(`./${operand.replaceAll('\\', '/')}`).replace(/\/$/, '')
    // As typed comes first, since a name may hold a backslash.
    const test = [operand, tidy].map(isWithin).find((test) => entries.some(test))
    if (test) return test
    throw new InnoNativeError('ENOENT', `the archive has no entry "${operand}"`, { operation: 'select', path: operand })
  })
  return (entry) => tests.length === 0 || tests.some((test) => test(entry))
}

function totalsOf(entries: Entry[]): { files: number; bytes: number } {
  const files = entries.filter(({ type }) => type !== 'directory')
  return { files: files.length, bytes: files.reduce((sum, { size }) => sum + size, 0) }
}

const extract: Command = {
  operands: 'ARCHIVE [PATH...]',
  summary: 'Extract all or nothing: a failure or Ctrl-C leaves DIR as it was',
  details: `${SOURCE} ${PATHS}`,
  options: {
    directory: { short: 'd', value: 'DIR', help: 'where to extract (default: the current folder)' },
    strip: { value: 'N', help: 'take N leading parts off each path' },
    'no-overwrite': { help: 'fail if a file exists' },
    'external-links': { value: 'HOW', help: 'for links that lead out of DIR: refuse (default), keep or skip' },
    ...excludeOption,
    ...selectionOptions,
    ...sourceOptions,
  },
  async run(args, work) {
    const folder = args.text('directory') ?? '.'
    const isKept = exclusionFilter(args)
    const choices: ExtractOptions = {
      filter: isKept,
      strip: args.count('strip'),
      overwrite: !args.has('no-overwrite'),
      externalLinks: args.choice('external-links', externalLinkChoices),
      ...selection(args),
    }
    async function extractPaths(archive: Archive) {
      const isPicked = pathFilter(args, await archive.entries())
      return archive.extract(folder, { filter: (entry) => isPicked(entry) && (isKept?.(entry) ?? true) })
    }
    const result = await withSource(args, work, (source, options) =>
      args.operands.length === 1
        ? extractSource(source, folder, { ...options, ...choices })
        : withArchive(source, { ...options, ...choices }, extractPaths),
    )
    const total = `Extracted ${formatTotals(result)}, to ${folder}`
    const isAllSkipped = result.files === 0 && result.skipped.length > 0
    const warning = isAllSkipped ? ['Warning: no file was extracted, because all were skipped'] : []
    return { json: result, text: formatLines([...result.skipped.map(formatSkipped), total, ...warning]) }
  },
}

/** What tells an installer's entries apart, in the words of its script. */
function formatConditions({ languages, components, tasks, check, bitness, extractedAs }: Entry): string {
  const notes = Object.entries({
    Languages: languages,
    Components: components,
    Tasks: tasks,
    Check: check,
    Flags: bitness,
    'Extracted as': extractedAs,
  }).flatMap(([name, value]) => (value ? `${name}: ${value}` : []))
  return notes.length > 0 ? `  [${notes.join('; ')}]` : ''
}

function formatEntry(entry: Entry, sizeWidth: number): string {
  const { type, size, mtime, path, linkTarget } = entry
  const time = mtime?.toJSON()?.replace(/T(\d\d:\d\d).*/, ' $1') ?? ''
  const link = linkTarget === undefined ? '' : ` ${type === 'hardlink' ? '=>' : '->'} ${linkTarget}`
  const kind = { file: '-', directory: 'd', symlink: 'l', hardlink: 'h', special: 's' }[type]
  const name = `${path}${type === 'directory' ? '/' : link}`
  return `${kind} ${String(size).padStart(sizeWidth)}  ${time.padEnd(16)}  ${name}${formatConditions(entry)}`
}

const list: Command = {
  operands: 'ARCHIVE [PATH...]',
  summary: "List the entries, with their sizes, their times in UTC and an installer's conditions",
  details: `${SOURCE} ${PATHS}`,
  options: sourceOptions,
  async run(args, work) {
    const all = await withSource(args, work, (source, options) =>
      withArchive(source, options, (archive) => archive.entries()),
    )
    const entries = all.filter(pathFilter(args, all))
    const sizeWidth = String(entries.reduce((largest, { size }) => Math.max(largest, size), 0)).length
    return { json: entries, text: formatLines(entries.map((entry) => formatEntry(entry, sizeWidth))) }
  },
}

const test: Command = {
  operands: 'ARCHIVE',
  summary: 'Decode everything and check its checksums, writing nothing',
  details: SOURCE,
  options: sourceOptions,
  async run(args, work) {
    const path = args.operand('ARCHIVE')
    const format = await withSource(args, work, (source, options) =>
      withArchive(source, options, (archive) => archive.verify().then(() => archive.format)),
    )
    return { json: { ok: true, format }, text: formatLines([`OK: ${path} (${format})`]) }
  },
}

const info: Command = {
  operands: 'ARCHIVE',
  summary: "Describe an archive; with --json, all that an installer's script says",
  details: SOURCE,
  options: sourceOptions,
  async run(args, work) {
    args.operand('ARCHIVE')
    const { format, setup, entries } = await withSource(args, work, (source, options) =>
      withArchive(source, options, async (archive) => ({
        format: archive.format,
        setup: archive.setup,
        entries: await archive.entries(),
      })),
    )
    const totals = totalsOf(entries)
    const directories = entries.length - totals.files
    const encrypted = entries.some((entry) => entry.encrypted)
    const rows = [
      ['Format', format],
      ['Contents', `${formatTotals(totals)}, ${formatCount(directories, 'folder')}`],
      ['Encrypted', encrypted ? 'yes' : 'no'],
      ...(setup ? describeSetup(setup) : []),
    ]
    return {
      json: { format, ...totals, directories, encrypted, setup: setup && withoutPasswords(setup) },
      text: formatColumns(rows),
    }
  },
}

export const archiveCommands = { extract, list, test, info }
