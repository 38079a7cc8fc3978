import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ProgramsOutput } from '../trials/programs'
import type { TrialRequest } from './child'
import { outputFolder } from './compile'
import { thisMachine, type Host } from './host'
import type { Check, Contender, Run, Sample, Trial } from './types'

interface Entrant {
  /** What the table calls it. The default is `inno-native`. */
  name?: string
  check: Check
  /** The default is this machine. Paths in the arguments must go through its `path`. */
  host?: Host
}

async function runTrial(host: Host, request: TrialRequest): Promise<Sample> {
  const [requestPath, resultPath] = [`${request.folder}.request.json`, `${request.folder}.result.json`]
  writeFileSync(requestPath, JSON.stringify({ ...request, folder: host.path(request.folder) }))
  await host.node([join(outputFolder, 'harness', 'child.js'), requestPath, resultPath].map(host.path))
  return JSON.parse(readFileSync(resultPath, 'utf8')) as Sample
}

/** Makes contenders of the functions in one file: `trialsOf<typeof import('../trials/hash')>('hash')`. */
export function trialsOf<Trials extends Record<string, Trial>>(file: string) {
  return <Name extends keyof Trials & string>(
    trial: Name,
    args: Parameters<Trials[Name]>[0],
    { name = 'inno-native', check, host = thisMachine }: Entrant,
  ): Contender => ({ name, check, run: (run) => runTrial(host, { ...run, file, name: trial, args }) })
}

/**
 * Other programs, each piped into the next, timed from the first one's start to the last one's end. They run in the
 * run's folder and must exit with 0. The check gets the end of what the last one printed.
 */
export function programs(commands: string[][], entrant: Entrant & { name: string }): Contender {
  const trial = trialsOf<typeof import('../trials/programs')>('programs')('pipeline', commands, entrant)
  async function run(details: Run): Promise<Sample> {
    const { ms, output } = await trial.run(details)
    const { printed, peakMiB } = output as ProgramsOutput
    return { ms, peakMiB, output: printed }
  }
  return { ...trial, run }
}
