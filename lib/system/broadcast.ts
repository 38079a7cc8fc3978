import { loadAddon } from '../core/addon'
import { hasCode, requireWindows } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions } from '../core/options'
import { checkDuration, checkOptions, checkText, optional, optionNames } from '../core/validate'
import { withDeadline } from './call'

/** Options of `broadcastSettingChange`. */
export interface BroadcastOptions extends AbortOptions {
  /** How many milliseconds to wait for all windows together. The default is 5,000. */
  timeout?: number | undefined
}

const broadcastOptionNames = optionNames<BroadcastOptions>({ signal: true, timeout: true })

interface Binding {
  /** The result is whether every window answered. */
  startBroadcast(area: string, timeout: number): JobHandle<boolean>
}

export async function broadcastSettingChange(
  area = 'Environment',
  options?: BroadcastOptions,
): Promise<{ timedOut: boolean }> {
  const operation = 'broadcastSettingChange'
  requireWindows(operation)
  checkText(area, 'area')
  const timeout =
    optional(checkOptions(options, broadcastOptionNames).timeout, 'options.timeout', checkDuration) ?? 5000
  try {
    const allAnswered = await withDeadline({ operation, timeout, signal: checkSignal(options?.signal) }, (signal) =>
      runJob(operation, () => loadAddon<Binding>().startBroadcast(area, timeout), { signal }),
    )
    return { timedOut: !allAnswered }
  } catch (error) {
    if (hasCode(error, 'ETIMEDOUT')) return { timedOut: true }
    throw error
  }
}
