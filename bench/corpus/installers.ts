import { writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { isccExecutable } from '../../scripts/support/downloads'
import { capture, root } from '../../scripts/support/process'
import { toWindowsPath } from '../../scripts/wine/session'
import { Unavailable } from '../harness/types'
import { app } from './app'
import { cached } from './cache'

const onWindows = process.platform === 'win32'
const windowsPath = (path: string): string => (onWindows ? path : toWindowsPath(path))

/** The application, packed by Inno Setup 6.2.0 with its default compression. */
function installer(name: string, solid: boolean): string {
  return cached(name, (path, work) => {
    if (!onWindows && process.platform !== 'linux')
      throw new Unavailable('the Inno Setup compiler needs Windows or Wine')
    const script = [
      '[Setup]',
      'AppName=Benchmark',
      'AppVersion=1.0',
      'DefaultDirName={autopf}\\Benchmark',
      'PrivilegesRequired=lowest',
      `SolidCompression=${solid ? 'yes' : 'no'}`,
      // The same output, from a 64-bit process: much quicker where 32-bit programs are emulated.
      'LZMAUseSeparateProcess=yes',
      `OutputDir=${windowsPath(dirname(path))}`,
      `OutputBaseFilename=${basename(name, '.exe')}`,
      '[Files]',
      `Source: "${windowsPath(app())}\\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion`,
    ]
    writeFileSync(join(work, 'app.iss'), `\ufeff${script.join('\r\n')}\r\n`)
    const [iscc, ...args] = [windowsPath(isccExecutable('6.2.0')), '/Q', windowsPath(join(work, 'app.iss'))]
    if (onWindows) capture(iscc, args)
    else capture(process.execPath, [join(root, 'scripts/run.js'), join(__dirname, 'compile-setup.ts'), iscc, ...args])
  })
}

export const setupSolid = (): string => installer('setup-solid.exe', true)
export const setupSplit = (): string => installer('setup-split.exe', false)
