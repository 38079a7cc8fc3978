// Tells the forms of checksum list apart, line by line, so that lists which were joined can be read too.
import { readCertutil } from './certutil'
import { findSignedText } from './clearsigned'
import { isCsvPadding, readCsvHeading } from './csv'
import { badLine, checkReadable, digestOf, type Fields, pathOf } from './fields'
import { type Line, LineCursor, linesOf } from './lines'
import type { Checksum } from './manifest'
import { isTableRule, readPropertyList, readTableHeading, type RowReader } from './powershell'
import { readSingleLine } from './single-lines'

export interface ChecksumList {
  checksums: Checksum[]
  /** The list named no file, and so its digests are those of the caller's `path`. */
  isBare: boolean
  /** Present if the list is clearsigned. */
  signed: { linesOutside: number } | undefined
}

const EXPECTED = 'expected "DIGEST  NAME", "ALGORITHM (NAME) = DIGEST", or what Get-FileHash or certutil prints'

const isComment = (line: Line): boolean => /^\s*[#;]/.test(line.text)

function* readFields(lines: LineCursor, path: string | undefined): Generator<Fields> {
  let tableRow: RowReader | undefined
  let csvRow: RowReader | undefined
  for (let line; (line = lines.take());) {
    // A row of a CSV file may start as a comment does, and a line of any other form may not.
    let fields = csvRow?.(line, lines)
    if (!fields && isComment(line)) continue
    fields ??= tableRow?.(line, lines) ?? readSingleLine(line) ?? readPropertyList(line, lines)
    if (fields) {
      checkReadable(line)
      yield fields
      continue
    }
    const table = readTableHeading(line)
    const csv = table ? undefined : readCsvHeading(line)
    if (table || csv) {
      tableRow = table
      csvRow = csv
    } else if (!(tableRow && isTableRule(line)) && !((csvRow || /^\s*"?sep=/.test(line.text)) && isCsvPadding(line))) {
      fields = readCertutil(line, lines, path)
      if (!fields)
        throw badLine(checkReadable(line), csvRow ? 'expected a row with a digest in its column "Hash"' : EXPECTED)
      yield fields
    }
  }
}

/** The programs write such a name for what they read from a pipe, and `echo` leaves blanks after a digest. */
const namesNoFile = ({ name, escaped, tag }: Fields): boolean =>
  name === undefined || (!escaped && (['', '-'].includes(name.trim()) || (tag !== undefined && name === 'stdin')))

function toChecksum(fields: Fields): Checksum {
  const digest = digestOf(fields)
  if (fields.name === undefined) {
    const cause = fields.relocatable ? 'Path is empty or was left out' : 'expected "DIGEST  NAME"'
    throw badLine(fields.line, `it names no file (${cause}); for a list of one digest, say which file it is for`)
  }
  const entry = { path: pathOf(fields), digest }
  // Not enumerable, so that such an entry still equals and prints as one with only a path and a digest.
  return fields.relocatable ? Object.defineProperty(entry, 'relocatable', { value: true }) : entry
}

export function parseList(file: unknown, encoding: string | undefined, path: string | undefined): ChecksumList {
  const all = linesOf(file, encoding)
  const signedText = findSignedText(all)
  const signed = signedText && { linesOutside: signedText.linesOutside }
  const checksums: Checksum[] = []
  // One file has one digest of each length. Among any other entries, a digest without a name shows damage.
  const bare = new Map<number, Fields>()
  for (const fields of readFields(new LineCursor(signedText?.lines ?? all), path)) {
    if (path !== undefined && checksums.length === 0 && namesNoFile(fields) && !bare.has(fields.digest.length)) {
      bare.set(digestOf(fields).length, fields)
    } else {
      for (const earlier of bare.values()) checksums.push(toChecksum(earlier))
      bare.clear()
      checksums.push(toChecksum(fields))
    }
  }
  for (const fields of bare.values()) checksums.push({ path: path!, digest: digestOf(fields) })
  return { checksums, isBare: bare.size > 0, signed }
}
