// npm run bench:publish [-- RESULTS.json…]
// Writes the table into docs/benchmarks.md, the chart to docs/benchmarks.svg and their data to docs/benchmarks.json.
// Several files, from runs of different rows on one machine, are merged; of two results for a row, the later file's counts.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { format } from 'prettier'
import { main, root, ScriptError } from '../scripts/support/process'
import { drawChart } from './harness/chart'
import { outputFolder } from './harness/compile'
import type { Results } from './harness/results'
import { loadRows } from './harness/rows'
import { formatResults } from './harness/table'

const [START, END] = ['<!-- results:start -->', '<!-- results:end -->']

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

main(async (args) => {
  const files = args.length > 0 ? args : [join(outputFolder, 'results.json')]
  const results = merge(files.map((file) => JSON.parse(readFileSync(file, 'utf8')) as Results))
  const stem = join(root, 'docs', 'benchmarks')
  const page = readFileSync(`${stem}.md`, 'utf8')
  const [start, end] = [page.indexOf(START), page.indexOf(END)]
  if (start < 0 || end < start) throw new ScriptError(`${stem}.md needs the lines ${START} and ${END}`)

  const table = await format(formatResults(results), { parser: 'markdown' })
  writeFileSync(`${stem}.svg`, drawChart(results))
  writeFileSync(`${stem}.md`, `${page.slice(0, start)}${START}\n\n${table}\n${page.slice(end)}`)
  writeFileSync(`${stem}.json`, `${JSON.stringify(results, undefined, 2)}\n`)
  console.log(`Wrote ${results.rows.length} rows to ${stem}.md, .svg and .json`)
})
