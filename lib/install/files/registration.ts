// Registering COM servers and type libraries.
import { join } from 'node:path'
import { systemFolder } from '../../constants/machine'
import { getFolderPath } from '../../system'
import type { Registration } from '../journal/records'
import { setTypeLibraryRegistered } from '../native-windows'
import { isInside } from '../paths'
import { seam } from '../seam'
import { runCommand } from '../sections/run-command'
import type { Settings } from '../settings'

/** The path as a program of the file's own bitness sees it: to each, its system folder is System32. */
export function pathAsSeenBy({ path, bitness }: Pick<Registration, 'path' | 'bitness'>): string {
  const system = systemFolder(bitness)
  return isInside(system, path) ? getFolderPath('system') + path.slice(system.length) : path
}

/** A server's own code runs in regsvr32, as with Setup, so that its bitness may differ and its crash is not ours. */
export async function setRegistered(
  registration: Registration,
  registered: boolean,
  settings: Settings,
  contents = registration.path,
): Promise<void> {
  seam.onStep?.(`${registered ? 'register' : 'unregister'} ${registration.path}`)
  const path = pathAsSeenBy(registration)
  if (registration.as === 'typelib')
    return setTypeLibraryRegistered({ ...registration, path }, registered, settings, contents)
  const filename = join(systemFolder(registration.bitness), 'regsvr32.exe')
  const args = [...(registered ? [] : ['/u']), '/s', path]
  await runCommand({ filename, args, flags: ['runhidden'], acceptExitCodes: [] }, settings, registration.path)
}
