import { join } from 'node:path'
import { root } from '../scripts/support/process'

export const buildFolder = join(root, 'build', 'fuzz')
export const findingsFolder = join(buildFolder, 'findings')

/** One target's run. With `replay`, it tries that file alone. */
export interface Campaign {
  target: string
  seconds: number
  seed: number
  replay?: string | undefined
}

export interface Result {
  executions: number
  cpuSeconds: number
  /** What went wrong, and where the input was saved. */
  finding?: string | undefined
}
