import { basename, dirname, relative, sep } from 'node:path'
import { verifyTree, type Verification } from '..'
import { InnoNativeError } from '../core/errors'
import type { ChecksumList } from '../hash/parse'
import { summarize } from '../hash/verify'
import { UsageError, type Command, type Report } from './command'
import { readInput } from './input'
import { formatCount, formatLines, formatSkipped } from './text'
import { verifyFiles } from './verify-files'

const LARGEST_CHECKSUM_LIST = 256 << 20

interface Findings extends Verification {
  /** Named files for which the list has no digest. */
  unlisted?: string[]
}

/** `app.exe` for `app.exe.sha256`, `app.exe.md5sum`, `app.exe.sha512.txt` and their kin. */
function fileBeside(sums: string): string | undefined {
  const ending = /[._-](?:md5|sha-?(?:1|2|256|512)?|hash|checksum|digest)(?:sum)?s?(?:\.txt)?(?:\.asc)?$/i
  const name = basename(sums)
  return (ending.test(name) && name.replace(ending, '')) || undefined
}

function notesOn({ signed }: ChecksumList, { relocatedFrom, skipped = [] }: Findings): string[] {
  const notes = skipped.map(formatSkipped)
  if (relocatedFrom) notes.push(`The list was made in ${relocatedFrom}, and its names are taken as relative to that.`)
  if (signed) notes.push('The list is signed, but the signature was NOT checked. "gpg --verify" does that.')
  if (signed?.linesOutside) notes.push(`Ignored ${formatCount(signed.linesOutside, 'line')} outside the signed text.`)
  return notes
}

function report(list: ChecksumList, found: Findings, subject: string, strict: boolean): Report {
  const { missing, changed, extra, unlisted = [], skipped = [] } = found
  const ok = found.ok && unlisted.length === 0 && !(strict && extra.length > 0)
  const faults = Object.entries({ missing, changed, unlisted, extra: strict ? extra : [] })
  const lines = faults.flatMap(([kind, paths]) => paths.map((path) => `${kind.padEnd(7)}  ${path}`))
  const counts = Object.entries({ missing, changed, unlisted, skipped, extra }).filter(([, all]) => all.length > 0)
  const summary = [subject, ...counts.map(([kind, all]) => `${all.length} ${kind}`)]
  if (!found.ok && missing.length + changed.length === 0) summary.push('no file was verified')
  return {
    json: { ...found, ok, ...(list.signed && { signature: { checked: false, ...list.signed } }) },
    text: formatLines([...lines, ...notesOn(list, found), `${ok ? 'OK' : 'FAILED'}: ${summary.join(', ')}`]),
    failed: !ok,
  }
}

export const verify: Command = {
  operands: 'SUMS [FILE...]',
  summary: 'Check a folder, or the named files, against a list of digests',
  details: `SUMS is a list from sha256sum and its kin, Get-FileHash, certutil or Squirrel, or "-" for standard input.
A bare digest is for FILE, or else for the file that SUMS is named after: app.exe for app.exe.sha256.
A clearsigned list is read, but its signature is not checked.`,
  options: {
    directory: {
      short: 'd',
      value: 'DIR',
      help: 'the folder that the names are relative to (default: the current one)',
    },
    encoding: { value: 'NAME', help: 'the code page of a list that is not Unicode, such as windows-1252 or cp850' },
    'ignore-missing': { help: 'pass over listed files that are not there, as long as one is' },
    strict: { help: 'fail, and name them, when the folder has files that are not in the list' },
  },
  async run(args, work) {
    const sums = args.operand('SUMS', { more: true })
    let files = [...new Set(args.operands.slice(1))]
    const [strict, ignoreMissing] = [args.has('strict'), args.has('ignore-missing')]
    if (strict && files.length > 0) throw new UsageError('--strict checks a whole folder, and so takes no FILE')

    const { parseList } = require('../hash/parse') as typeof import('../hash/parse')
    const bareFile = files.length === 0 ? fileBeside(sums) : files.length === 1 ? files[0] : undefined
    const contents = await readInput(sums, LARGEST_CHECKSUM_LIST, work.signal)
    const list = parseList(contents, args.text('encoding'), bareFile?.replaceAll(sep, '/'))
    if (list.checksums.length === 0) {
      throw new InnoNativeError('ERR_CORRUPT_DATA', `${sums} lists no file`, { operation: 'verify', path: sums })
    }
    const isBeside = list.isBare && files.length === 0
    const folder = args.text('directory') ?? (isBeside ? dirname(sums) : '.')
    if (isBeside && !strict) files = [bareFile!]

    if (files.length > 0) {
      const { outcomes, unlisted } = await verifyFiles(folder, files, list.checksums, work)
      const subject = files.length === 1 ? files[0]! : `${formatCount(files.length, 'file')} named`
      return report(list, { ...summarize(outcomes, [], ignoreMissing), unlisted }, subject, strict)
    }
    const found = await verifyTree(folder, list.checksums, { ...work, ignoreMissing })
    const itself = sums === '-' ? undefined : relative(folder, sums).replaceAll(sep, '/')
    const extra = found.extra.filter((path) => path !== itself)
    return report(list, { ...found, extra }, `${formatCount(list.checksums.length, 'file')} listed`, strict)
  },
}
