// npm run bench:publish [-- RESULTS.json…]
// Writes the tables into docs/benchmarks.md, and each one's chart and data beside it. The packing rows are one table and
// the rest another. A table of which the files have no row stays as it is.
// Several files, from runs of different rows on one machine, are merged; of two results for a row, the later file's counts.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { format } from 'prettier'
import { main, root, ScriptError } from '../scripts/support/process'
import { drawChart } from './harness/chart'
import { outputFolder } from './harness/compile'
import { isPacking, type Results } from './harness/results'
import { loadRows } from './harness/rows'
import { drawSizeChart } from './harness/size-chart'
import { formatResults } from './harness/table'

const PAGE = join(root, 'docs', 'benchmarks.md')

const TABLES = [
  { marker: 'results', stem: 'benchmarks', packing: false, draw: drawChart },
  { marker: 'packing', stem: 'benchmarks-packing', packing: true, draw: drawSizeChart },
]

function merge(runs: Results[]): Results {
  const last = runs.at(-1)!
  if (!runs.every(({ machine }) => isDeepStrictEqual(machine, last.machine))) {
    throw new ScriptError('These results come from different machines, so they cannot share a table')
  }
  const measured = new Map(runs.flatMap(({ rows }) => rows.map((row) => [row.id, row] as const)))
  const rows = loadRows().flatMap(({ id, title, headline = false }) =>
    measured.has(id) ? { ...measured.get(id)!, title, headline } : [],
  )
  const failed = rows.find((row) => row.failed !== undefined)
  if (failed) throw new ScriptError(`The row ${failed.id} failed: ${failed.failed}`)
  return { ...last, rows }
}

function replaceBetween(page: string, marker: string, text: string): string {
  const [opening, closing] = [`<!-- ${marker}:start -->`, `<!-- ${marker}:end -->`]
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)]
  if (start < 0 || end < start) throw new ScriptError(`${PAGE} needs the lines ${opening} and ${closing}`)
  return `${page.slice(0, start)}${opening}\n\n${text}\n${page.slice(end)}`
}

main(async (args) => {
  const files = args.length > 0 ? args : [join(outputFolder, 'results.json')]
  const allRuns = files.map((file) => JSON.parse(readFileSync(file, 'utf8')) as Results)
  for (const { marker, stem, packing, draw } of TABLES) {
    const runs = allRuns
      .map((run) => ({ ...run, rows: run.rows.filter((row) => isPacking(row) === packing) }))
      .filter(({ rows }) => rows.length > 0)
    if (runs.length === 0) continue
    const results = merge(runs)
    const table = await format(formatResults(results), { parser: 'markdown' })
    const page = replaceBetween(readFileSync(PAGE, 'utf8'), marker, table)
    writeFileSync(join(root, 'docs', `${stem}.svg`), draw(results))
    writeFileSync(join(root, 'docs', `${stem}.json`), `${JSON.stringify(results, undefined, 2)}\n`)
    writeFileSync(PAGE, page)
    console.log(`Wrote ${results.rows.length} rows to ${PAGE}, with ${stem}.svg and ${stem}.json`)
  }
})
