import { existsSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { cached } from './cache'
import { downloadPackages } from './debian'
import { capture } from './process'

const isDebian = (): boolean =>
  existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'))

/** For `needOldSevenZip` in test/support/tools.js. Debian 12's own package holds a current 7-Zip. */
export function fetchOldSevenZip(): void {
  if (process.arch !== 'x64' || !isDebian()) return
  cached('p7zip-16.02', (path) => {
    const [file] = downloadPackages(dirname(path), 'bullseye', 'amd64', ['p7zip-full'])
    capture('dpkg-deb', ['--extract', file!, path])
  })
}
