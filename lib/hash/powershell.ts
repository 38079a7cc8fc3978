// What PowerShell prints for `Get-FileHash`: its default table, and the output of `Format-List`.
import { badLine, checkReadable, type Fields } from './fields'
import type { Line, LineCursor } from './lines'
import { algorithmOf } from './manifest'
import { readSingleLine } from './single-lines'

/** Reads a line below a heading. It gives `undefined` for one that is no row. */
export type RowReader = (line: Line, lines: LineCursor) => Fields | undefined

type Column = 'Algorithm' | 'Hash' | 'Path'

const CUT_SHORT = /^…|^\.\.\.|…$|\.\.\.$/
const REMEDY = 'save it with Export-Csv, or with Out-File -Width 4096'
const CELLS = { Algorithm: /^\w{1,20}$/, Hash: /^[\da-f]+(?:…|\.\.\.)?$/i }

/** Without what takes no column: a byte-order mark, and the colours of PowerShell 7's headings and labels. */
// oxlint-disable-next-line no-control-regex
const visibleText = (line: Line): string => line.text.replace(/^\ufeff|\x1b\[[\d;]*m/g, '')

const indentOf = (line: Line): number => line.text.length - line.text.trimStart().length

/**
 * A path that was wrapped over several lines. PowerShell breaks after a space if it can, and otherwise in a word at
 * the margin. So a line that stops short of the others has ended in a space, even if an editor has since removed it.
 */
function unwrap(pieces: { line: Line; text: string }[]): string {
  const margin = pieces.reduce((most, { line }) => Math.max(most, visibleText(line).trimEnd().length), 0)
  const parts = pieces.map(({ line, text }, index) => {
    const kept = text.trimEnd()
    if (index === pieces.length - 1) return kept
    // East Asian letters are two columns wide, so such a line's length tells nothing, and a space may be padding.
    const isWide = /[\u1100-\uffff]/.test(kept)
    if (isWide && kept !== text) throw badLine(line, `PowerShell wrapped the path, perhaps at a space; ${REMEDY}`)
    return kept !== text || (!isWide && visibleText(line).length < margin) ? `${kept} ` : kept
  })
  return parts.join('')
}

function checkWhole(fields: Fields): Fields {
  if (CUT_SHORT.test(fields.digest)) throw badLine(fields.line, `PowerShell cut the digest short; ${REMEDY}`)
  if (CUT_SHORT.test(fields.name ?? '')) throw badLine(fields.line, `PowerShell cut the path short; ${REMEDY}`)
  return { ...fields, name: fields.name || undefined, relocatable: true }
}

/** Only a path has spaces, so the other cells are single words at either end. */
function splitRow(line: Line, columns: Column[]): Fields | undefined {
  const cells: Partial<Record<Column, string>> = {}
  const pathAt = columns.includes('Path') ? columns.indexOf('Path') : columns.length
  let rest = line.text.trim()
  for (const column of columns.slice(0, pathAt)) {
    cells[column] = rest.split(' ', 1)[0]!
    rest = rest.slice(cells[column].length).replace(/^ +/, '')
  }
  for (const column of columns.slice(pathAt + 1).toReversed()) {
    cells[column] = rest.slice(rest.lastIndexOf(' ') + 1)
    rest = rest.slice(0, rest.length - cells[column].length).trimEnd()
  }
  const fits = columns.every((column) => column === 'Path' || CELLS[column].test(cells[column]!))
  if (!fits || (rest !== '' && pathAt === columns.length)) return undefined
  return { line, digest: cells.Hash!, tag: cells.Algorithm, name: rest }
}

function rowReader(columns: Column[], heading: string): RowReader {
  const hashStart = heading.indexOf('Hash')
  const pathStart = columns.includes('Path') ? heading.indexOf('Path') : Infinity
  const isEntry = (line: Line): boolean =>
    algorithmOf((splitRow(line, columns) ?? readSingleLine(line))?.digest ?? '') !== undefined

  return (line, lines) => {
    const row = splitRow(line, columns)
    if (!row) return undefined
    // With -Wrap, cells go on in the lines below, where the first column is blank.
    const pieces = [{ line, text: row.name! + line.text.slice(line.text.trimEnd().length) }]
    // A part of a long digest can look like a whole short one.
    const hasLongDigest = !algorithmOf(row.digest) || row.tag === 'SHA512'
    const goesOn = (next: Line): boolean =>
      hasLongDigest && hashStart > 0 ? indentOf(next) >= hashStart : indentOf(next) >= pathStart && !isEntry(next)
    while (hashStart < pathStart && lines.next && goesOn(lines.next)) {
      const more = checkReadable(lines.take()!)
      row.digest += more.text.slice(hashStart, pathStart).trim()
      if (more.text.slice(pathStart).trim() !== '') pieces.push({ line: more, text: more.text.slice(pathStart) })
    }
    return checkWhole({ ...row, name: unwrap(pieces) })
  }
}

/** If the line is a table's heading, gives the reader of its rows. `Select-Object` can drop or reorder columns. */
export function readTableHeading(line: Line): RowReader | undefined {
  const heading = visibleText(line)
  const columns = heading.trim().split(/ +/, 4) as Column[]
  const isHeading =
    columns.includes('Hash') &&
    new Set(columns).size === columns.length &&
    columns.every((column) => /^(Algorithm|Hash|Path)$/.test(column))
  return isHeading ? rowReader(columns, heading) : undefined
}

export const isTableRule = (line: Line): boolean => /^[- ]+$/.test(visibleText(line).trim())

const PROPERTY = /^\s*(Algorithm|Hash|Path) *:(?: |$)/

/** One record of `Format-List`. A long value goes on in the lines below, under its own start. */
export function readPropertyList(first: Line, lines: LineCursor): Fields | undefined {
  const values = new Map<string, { line: Line; text: string }[]>()
  for (let line: Line | undefined = first; line; line = lines.next) {
    const text = visibleText(line)
    const [label, name] = PROPERTY.exec(text) ?? []
    if (!label || !name || values.has(name)) break
    if (line !== first) lines.take()
    const pieces = [{ line: checkReadable(line), text: text.slice(label.length) }]
    while (lines.next && indentOf(lines.next) >= label.length) {
      const more = checkReadable(lines.take()!)
      pieces.push({ line: more, text: more.text.slice(label.length) })
    }
    values.set(name, pieces)
  }
  if (values.size === 0) return undefined
  const joined = (name: string): string | undefined =>
    values
      .get(name)
      ?.map(({ text }) => text.trim())
      .join('')
  const digest = joined('Hash')
  if (digest === undefined) throw badLine(first, 'this record of Get-FileHash has no line "Hash"')
  return checkWhole({
    line: first,
    digest,
    tag: joined('Algorithm') || undefined,
    name: unwrap(values.get('Path') ?? []),
  })
}
