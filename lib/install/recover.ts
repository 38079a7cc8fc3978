import { resolve } from 'node:path'
import { checkOptions, checkPath, throwIfAborted } from '../core'
import { checkSettings, type RecoverOptions, type RecoveryOutcome } from './call'
import { sections } from './sections/table'
import { hasTraces, withLockedFolder } from './transaction/locked-folder'
import { finishOrUndo } from './transaction/recovery'

export async function recover(dir: string, options?: RecoverOptions): Promise<RecoveryOutcome> {
  const root = resolve(checkPath(dir, 'dir').replaceAll('\\', '/'))
  const settings = checkSettings('recover', checkOptions(options))
  throwIfAborted(settings.signal)
  return hasTraces(root) ? withLockedFolder(root, settings, sections, finishOrUndo) : 'clean'
}
