import { dirname, resolve } from 'node:path'
import { InnoNativeError, requireWindows } from '../core/errors'
import { checkPath } from '../core/validate'
import { ancestryOf } from '../files/paths'
import { plainFs } from '../files/plain-fs'
import { callWindows } from './call'
import { getDriveType } from './drives'
import { isElevated } from './os-info'
import { readValue } from './registry-access'

/** What Windows will do at its next start: move `source` over `target` or, without a target, delete it. */
export interface PendingOperation {
  source: string
  target?: string
}

interface Binding {
  scheduleForRestart(source: string, target: string | undefined): void
}

const { existsSync, lstatSync, statSync } = plainFs

const SESSION_MANAGER = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager'

/** Windows would accept most of what it cannot carry out, and then fail in silence. */
export function checkSchedulable(operation: string, path: string): void {
  if (!isElevated()) {
    const message = `Scheduling ${JSON.stringify(path)} for the restart needs administrator rights`
    throw new InnoNativeError('ERR_ELEVATION_REQUIRED', message, { operation, path })
  }
  if (getDriveType(path) === 'remote') {
    const message = `Cannot schedule ${JSON.stringify(path)} for the restart: the network is not up by then`
    throw new InnoNativeError('ENOTSUP', message, { operation, path })
  }
}

export function scheduleForRestart(operation: string, source: string, target?: string): void {
  callWindows(operation, (binding: Binding) => {
    checkSchedulable(operation, target ?? source)
    if (target !== undefined) {
      const folder = ancestryOf(dirname(target)).find((path) => existsSync(path)) ?? target
      lstatSync(source)
      if (statSync(dirname(source)).dev !== statSync(folder).dev) {
        const message = `Cannot schedule ${JSON.stringify(source)} for the restart: the target is on another volume`
        throw new InnoNativeError('EXDEV', message, { operation, path: source })
      }
    }
    binding.scheduleForRestart(source, target)
  })
}

export function restartReplace(source: string, target: string): void {
  requireWindows('restartReplace')
  scheduleForRestart('restartReplace', resolve(checkPath(source, 'source')), resolve(checkPath(target, 'target')))
}

export function restartDelete(path: string): void {
  requireWindows('restartDelete')
  scheduleForRestart('restartDelete', resolve(checkPath(path, 'path')))
}

/** The list holds NT paths. "!" marks a target that may be replaced; recent Windows puts "*1" or "*2" in front too. */
function ordinaryPath(stored: string): string {
  return stored
    .replace(/^(\*\d+|[!@])*/, '')
    .replace(/^\\\?\?\\UNC\\/i, '\\\\')
    .replace(/^\\\?\?\\(?=[a-z]:)/i, '')
    .replace(/^\\\?\?\\/, '\\\\?\\')
}

function parsePendingOperations(items: readonly string[]): PendingOperation[] {
  const operations: PendingOperation[] = []
  for (let index = 0; index < items.length; index += 2) {
    const source = ordinaryPath(items[index]!)
    const target = ordinaryPath(items[index + 1] ?? '')
    if (source !== '') operations.push(target === '' ? { source } : { source, target })
  }
  return operations
}

export function pendingRestartOperations(): PendingOperation[] {
  return ['PendingFileRenameOperations', 'PendingFileRenameOperations2'].flatMap((name) => {
    const items = readValue('pendingRestartOperations', SESSION_MANAGER, name)?.data
    return Array.isArray(items) ? parsePendingOperations(items) : []
  })
}
