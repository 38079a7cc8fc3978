import { findInUse } from '../native-files'
import { sleep, type Settings } from '../settings'

/** Gives the files that are still in use after the retries, which they all share. */
export async function waitUntilFree(
  paths: string[],
  settings: Settings,
  retries = settings.retries,
): Promise<string[]> {
  let busy = await findInUse(paths, settings)
  for (let left = retries; busy.length > 0 && left > 0; left--) {
    settings.log?.(`In use, trying again: ${busy.join(', ')}`)
    await sleep(settings.retryDelay, settings.signal)
    busy = await findInUse(busy, settings)
  }
  return busy
}

export function inUseError(path: string, { operation }: Settings): Promise<Error> {
  return (require('../../system/file-users') as typeof import('../../system/file-users')).fileInUseError(
    operation,
    path,
  )
}

export async function requireFree(paths: string[], settings: Settings): Promise<void> {
  const [busy] = await waitUntilFree(paths, settings)
  if (busy !== undefined) throw await inUseError(busy, settings)
}
