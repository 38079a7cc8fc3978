import { capture } from '../../scripts/support/process'
import { sevenZip } from '../corpus/tools'

/** Where a trial's Node process runs. */
export interface Host {
  /** How a process there spells a path of this machine. */
  path(path: string): string
  /** The 7-Zip that runs there. */
  sevenZip: string
  /** Runs Node to its end, and throws if it fails. */
  node(args: string[]): unknown
}

export const thisMachine: Host = { path: (path) => path, sevenZip, node: (args) => capture(process.execPath, args) }
