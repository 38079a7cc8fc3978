// The process of one trial: node child.js REQUEST RESULT. Files carry both, because pipes do not cross into Wine.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Run, Sample, Trial } from './types'

export interface TrialRequest extends Run {
  file: string
  name: string
  args: unknown
}

function peakMiB(): number {
  // On Linux, getrusage also counts what the parent held when it forked.
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]) / 1024
}

function watchEventLoop(): () => number {
  let [last, longest] = [performance.now(), 0]
  const turn = (): void => {
    const now = performance.now()
    ;[last, longest] = [now, Math.max(longest, now - last)]
  }
  const timer = setInterval(turn, 1)
  return () => {
    clearInterval(timer)
    turn()
    return longest
  }
}

async function main(requestPath: string, resultPath: string): Promise<void> {
  const request = JSON.parse(readFileSync(requestPath, 'utf8')) as TrialRequest
  process.chdir(request.folder)
  const trial = (require(join(__dirname, '..', 'trials', request.file)) as Record<string, Trial<unknown>>)[
    request.name
  ]!
  let sample: Sample | undefined
  async function timed<T>(work: () => T | Promise<T>): Promise<T> {
    const longestStall = request.watchStalls ? watchEventLoop() : undefined
    const [cpuBefore, start] = [process.cpuUsage(), performance.now()]
    const result = await work()
    const ms = performance.now() - start
    const { user, system } = process.cpuUsage(cpuBefore)
    sample = { ms, cpuMs: (user + system) / 1000, stallMs: longestStall?.(), peakMiB: peakMiB() }
    return result
  }
  const output = await trial(request.args, { ...request, folder: process.cwd(), timed })
  if (!sample) throw new Error(`The trial ${request.name} timed nothing`)
  writeFileSync(resultPath, JSON.stringify({ ...sample, output }))
}

main(process.argv[2]!, process.argv[3]!).catch((error: unknown) => {
  console.error(error)
  process.exit(1)
})
