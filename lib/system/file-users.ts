import { resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { InnoNativeError, requireWindows } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions } from '../core/options'
import { checkArray, checkOptions, checkPath } from '../core/validate'

/** A process that has a file open or loaded. */
export interface FileUser {
  pid: number
  /** The name of its executable, such as `notepad.exe`; for a process that we may not ask, of its application. */
  name: string
}

/** The error with the code `ERR_FILE_IN_USE`. */
export interface FileInUseError extends InnoNativeError {
  /** Those that Restart Manager knows of, which may be none. */
  readonly processes: FileUser[]
}

interface Binding {
  startProcessesUsing(paths: string[]): JobHandle<FileUser[]>
}

const LONGEST_INQUIRY_MS = 5000

export async function processesUsing(paths: readonly string[], options?: AbortOptions): Promise<FileUser[]> {
  const operation = 'processesUsing'
  requireWindows(operation)
  const files = checkArray(paths, 'paths', checkPath).map((path) => resolve(path))
  const signal = checkSignal(checkOptions(options).signal)
  if (files.length === 0) return []
  return runJob(operation, () => loadAddon<Binding>().startProcessesUsing(files), { signal })
}

/** The names are a courtesy: failing to get them must not hide the error. */
export async function fileInUseError(operation: string, path: string, osCode?: number): Promise<FileInUseError> {
  const processes = await processesUsing([path], { signal: AbortSignal.timeout(LONGEST_INQUIRY_MS) }).catch(() => [])
  const users = processes.map(({ pid, name }) => `${name} (process ${pid})`).join(', ')
  const message = `${JSON.stringify(path)} is in use${users && ` by ${users}`}`
  return Object.assign(new InnoNativeError('ERR_FILE_IN_USE', message, { operation, path, osCode }), { processes })
}
