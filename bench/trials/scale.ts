import { join } from 'node:path'
import { hashTree, install } from '../../lib'
import type { Trial } from '../harness/types'

export const hashFolder: Trial<{ path: string }> = ({ path }, { timed }) => timed(() => hashTree('sha256', path))

export const installPayload: Trial<{ path: string }> = async ({ path }, { timed, folder }) => {
  const { files } = await timed(() =>
    install({
      appId: 'inno-native-bench-scale',
      appName: 'Scale',
      appVersion: '1.0',
      mode: 'user',
      dir: join(folder, 'program'),
      payload: path,
      files: [{ source: '*', destDir: '{app}/files', flags: ['recursesubdirs', 'ignoreversion'] }],
    }),
  )
  return files.length
}
