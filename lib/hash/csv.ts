// `Get-FileHash | Export-Csv`, also after a spreadsheet has saved it. The line "#TYPE …" is a comment like any other.
import { badLine } from './fields'
import type { Line } from './lines'
import type { RowReader } from './powershell'

/** `-UseCulture` gives a semicolon in much of Europe. */
const SEPARATORS = [',', ';', '\t', '|']
/** The first is PowerShell's own, and scripts choose the others. A row without a name would pass for any file's. */
const PATH_COLUMNS = ['path', 'fullname', 'relativepath', 'filepath', 'file', 'filename', 'file name', 'name']
const MOST_COLUMNS = 256

/** `undefined` if a quote is not closed, or has text after it. */
function splitCells(text: string, separator: string): string[] | undefined {
  const cells: string[] = []
  for (let start = 0; start <= text.length && cells.length < MOST_COLUMNS;) {
    while (text[start] === ' ') start++
    let closing = start
    if (text[start] === '"') {
      closing = text.indexOf('"', start + 1)
      while (closing !== -1 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2)
      if (closing === -1) return undefined
    }
    const found = text.indexOf(separator, closing)
    const end = found === -1 ? text.length : found
    if (closing > start && text.slice(closing + 1, end).trim() !== '') return undefined
    cells.push(closing > start ? text.slice(start + 1, closing).replaceAll('""', '"') : text.slice(start, end).trim())
    start = end + 1
  }
  return cells
}

/** A row without values, and the line that tells Excel the separator. */
export const isCsvPadding = (line: Line): boolean => /^(?:[\s",;|]+|"?sep=."?)$/.test(line.text.trim())

/** If the line is the heading of such a file, gives the reader of its rows. */
export function readCsvHeading(heading: Line): RowReader | undefined {
  if (!/hash/i.test(heading.text)) return undefined
  for (const separator of SEPARATORS) {
    const names = splitCells(heading.text.replace(/^\ufeff/, ''), separator)?.map((name) => name.trim().toLowerCase())
    if (!names?.includes('hash')) continue
    const [tagAt, digestAt] = ['algorithm', 'hash'].map((name) => names.indexOf(name))
    const pathAt = PATH_COLUMNS.map((name) => names.indexOf(name)).find((at) => at >= 0) ?? -1
    return (line) => {
      const cells = splitCells(line.text.replace(/^\ufeff/, ''), separator)
      const digest = cells?.[digestAt!]?.trim() ?? ''
      if (!cells || !/^[\da-f]+$/i.test(digest)) return undefined
      if (cells.slice(names.length).some((cell) => cell !== '')) {
        throw badLine(line, `it has more cells than the heading; a path with "${separator}" needs quotes`)
      }
      return {
        line,
        digest,
        tag: cells[tagAt!]?.trim() || undefined,
        name: cells[pathAt] || undefined,
        relocatable: true,
      }
    }
  }
  return undefined
}
