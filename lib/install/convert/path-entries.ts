// A script puts a folder on PATH by a [Registry] entry. If it asks for that to be undone, Setup's uninstaller wipes
// all of PATH. A plan's `path` entry does what the author meant.
import type { SetupRegistryEntry } from '../../script/setup-info'
import { isPathValue } from '../sections/registry/sparing'
import type { PathEntry } from '../sections/table'

const undoingFlags = ['uninsdeletevalue', 'uninsclearvalue', 'uninsdeletekey']

/** One folder that is sure to be absolute. */
const FOLDER = /^(\{(app|sd|win|(auto|common|user|local)?(pf|cf|appdata)(32|64)?)\}|[a-z]:\\)[^;{"]*$/i

/** Gives undefined for an entry that is not of this kind, or is for another PATH than that of the mode. */
export function pathEntryOf(entry: SetupRegistryEntry, mode: 'admin' | 'user' | undefined): PathEntry | undefined {
  const { name, type, data, flags } = entry
  const [root = '', ...below] = entry.key.split('\\').filter(Boolean)
  const hive = mode === 'admin' ? 'HKLM' : 'HKCU'
  const isForMode = mode !== undefined && ['HKA', hive].includes(root.replace(/(32|64)$/, ''))
  if (!isForMode || !isPathValue([hive, ...below].join('\\'), name)) return undefined
  if ((type !== 'string' && type !== 'expandsz') || !flags.some((flag) => undoingFlags.includes(flag))) return undefined
  const [first = '', second = '', ...more] = String(data).split(';').filter(Boolean)
  if (more.length > 0) return undefined
  if (first === '{olddata}' && FOLDER.test(second)) return { name: second }
  return second === '{olddata}' && FOLDER.test(first) ? { name: first, position: 'start' } : undefined
}
