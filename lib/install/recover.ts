import { resolve } from 'node:path'
import { throwIfAborted } from '../core/errors'
import { checkOptions, checkPath } from '../core/validate'
import type { RecoverOptions, RecoveryOutcome } from './results'
import { checkSettings } from './settings'
import { hasTraces, withHome } from './transaction/home'
import { settle } from './transaction/settle'

export async function recover(dir: string, options?: RecoverOptions): Promise<RecoveryOutcome> {
  const root = resolve(checkPath(dir, 'dir').replaceAll('\\', '/'))
  const settings = checkSettings('recover', checkOptions(options))
  throwIfAborted(settings.signal)
  return hasTraces(root) ? withHome(root, settings, settle) : 'clean'
}
