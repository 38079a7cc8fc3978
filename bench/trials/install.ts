import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { install, registry } from '../../lib'
import type { Trial } from '../harness/types'

/** Installs all that `source` names in the payload into the run's folder `program`. */
export const installAll: Trial<{ payload: string; source: string }> = async (
  { payload, source },
  { timed, folder },
) => {
  const { files } = await timed(() =>
    install({
      appId: 'inno-native-bench',
      appName: 'Benchmark',
      appVersion: '1.0',
      mode: 'user',
      dir: join(folder, 'program'),
      payload,
      files: [{ source, destDir: '{app}', flags: ['recursesubdirs', 'ignoreversion'] }],
    }),
  )
  return files.length
}

export const runSetup: Trial<{ path: string }> = async ({ path }, { timed, folder }) => {
  const silently = ['/VERYSILENT', '/SUPPRESSMSGBOXES', '/NORESTART', '/NOCLOSEAPPLICATIONS']
  await timed(() => execFileSync(path, [...silently, `/DIR=${join(folder, 'program')}`], { stdio: 'ignore' }))
  // Setup lists itself under Installed apps, and this may be somebody's own machine.
  registry.deleteKey('HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\Benchmark_is1')
}
