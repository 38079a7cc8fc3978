import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { main, ScriptError } from '../scripts/support/process'
import { compileTrials, outputFolder } from './harness/compile'
import { defaultScratch, describeMachine } from './harness/machine'
import { measureBareNode, measureRow } from './harness/measure'
import type { Results } from './harness/results'
import { loadRows } from './harness/rows'
import { describeRun, formatHead, formatResults, formatRow } from './harness/table'
import type { Row } from './harness/types'

const usage = `Usage: npm run bench -- [ROW…] [options]

Runs the rows whose ids start with a ROW, or all of them. A wrong output fails the run; a missed target does not.

  --list         print the ids and titles, and run nothing
  --skip ROW     leave out the rows whose ids start with ROW; may be repeated
  --runs N       timed runs of each contender after its warm-up (default 5); slow rows take fewer, and no warm-up
  --scratch DIR  where the runs write (default /dev/shm, or else the temporary folder)
  --json FILE    where the results go, with the table beside them as .md (default build/bench/results.json)`

function pickRows(wanted: string[], unwanted: string[]): Row[] {
  const rows = loadRows()
  const unknown = [...wanted, ...unwanted].find((start) => !rows.some(({ id }) => id.startsWith(start)))
  if (unknown !== undefined) throw new ScriptError(`No row starts with "${unknown}"; --list shows them`)
  const among = (starts: string[], id: string): boolean => starts.some((start) => id.startsWith(start))
  return rows.filter(({ id }) => (wanted.length === 0 || among(wanted, id)) && !among(unwanted, id))
}

main(async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      help: { type: 'boolean', short: 'h' },
      list: { type: 'boolean' },
      skip: { type: 'string', multiple: true, default: [] },
      runs: { type: 'string', default: '5' },
      scratch: { type: 'string', default: defaultScratch() },
      json: { type: 'string', default: join(outputFolder, 'results.json') },
    },
  })
  if (values.help) return console.log(usage)
  const rows = pickRows(positionals, values.skip)
  if (values.list) return console.log(rows.map(({ id, title }) => `${id.padEnd(28)} ${title}`).join('\n'))
  if (!/^[1-9]\d*$/.test(values.runs)) throw new ScriptError('--runs takes a whole number from 1 up')
  const settings = { runs: Number(values.runs), scratch: resolve(values.scratch) }

  await compileTrials()
  const bareNodeMiB = await measureBareNode(settings.scratch)
  const results: Results = { ...describeMachine(settings.scratch), bareNodeMiB, rows: [] }
  mkdirSync(dirname(values.json), { recursive: true })
  let head = ''
  for (const row of rows) {
    if (head !== formatHead(row)) console.log(`\n${(head = formatHead(row))}`)
    const result = await measureRow(row, settings, bareNodeMiB)
    results.rows.push(result)
    console.log(formatRow(result))
    // After each row, so that an interrupted run keeps what it measured.
    writeFileSync(values.json, `${JSON.stringify(results, undefined, 2)}\n`)
    writeFileSync(`${values.json.replace(/\.json$/, '')}.md`, formatResults(results))
  }
  console.log(`\n${describeRun(results)}\n\nWritten to ${values.json}`)
  return results.rows.some(({ failed }) => failed !== undefined) ? 1 : 0
})
