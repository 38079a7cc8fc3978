import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import type { Trial } from '../harness/types'

export interface ProgramsOutput {
  printed: string
  peakMiB: number | undefined
}

/** Node cannot ask for a child's peak memory, so it is polled: on Linux only. */
function pollMemory(children: ChildProcess[], intervalMs: number): () => number {
  const peaks = children.map(() => 0)
  const timer = setInterval(() => {
    children.forEach(({ pid, exitCode }, index) => {
      if (exitCode !== null || pid === undefined) return
      const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]
      if (kibibytes) peaks[index] = Number(kibibytes) / 1024
    })
  }, intervalMs)
  return () => {
    clearInterval(timer)
    return peaks.reduce((sum, peak) => sum + peak)
  }
}

export const pipeline: Trial<string[][]> = (commands, { timed, warmUp, watchMemory }) =>
  timed(async (): Promise<ProgramsOutput> => {
    const children: ChildProcess[] = []
    for (const [file, ...args] of commands) {
      const input = children.at(-1)?.stdout
      children.push(spawn(file!, args, { stdio: [input ?? 'ignore', 'pipe', 'inherit'] }))
      // Our copy of the pipe's end, which would otherwise take bytes that are meant for the child.
      input?.destroy()
    }
    let printed = ''
    children.at(-1)!.stdout!.on('data', (bytes: Buffer) => (printed = (printed + bytes.toString()).slice(-4000)))
    // The kernel keeps the peak, so a timed run can ask too seldom to slow the program down.
    const peakMiB = watchMemory && process.platform === 'linux' ? pollMemory(children, warmUp ? 5 : 100) : undefined
    const endings = await Promise.all(children.map((child) => once(child, 'close')))
    const failed = endings.findIndex(([code]) => code !== 0)
    if (failed >= 0) throw new Error(`${commands[failed]!.join(' ')} ended with ${endings[failed]}\n${printed}`)
    return { printed, peakMiB: peakMiB?.() }
  })
