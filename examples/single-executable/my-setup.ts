import { execFileSync } from 'node:child_process'
import { appendFileSync, copyFileSync, existsSync, mkdtempSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { nodeExecutable } from '../../scripts/support/downloads'
import { hostTarget } from '../../scripts/support/prebuilds'
import { ScriptError } from '../../scripts/support/process'
import { sevenZip } from '../../test/support/tools'
import { buildExecutable } from './executable'

/** Builds the installer without a payload. One serves every version of the program. */
export function buildStub(addon: string, work: string): string {
  const entry = join(__dirname, 'main.ts')
  if (process.platform === 'win32') {
    return buildExecutable({ entry, addon, targetNode: process.execPath, hostNode: process.execPath }, work)
  }
  const [targetNode, hostNode] = [nodeExecutable('win32-x64', '20'), nodeExecutable(hostTarget, '20')]
  return buildExecutable({ entry, addon, targetNode, hostNode }, work)
}

/** Writes `output`: the stub, and then the folder as a 7z archive. */
export function addPayload(stub: string, folder: string, output: string, work: string): void {
  if (!existsSync(join(folder, 'version.txt'))) throw new ScriptError(`${folder} must hold a version.txt`)
  const payload = join(mkdtempSync(join(work, 'payload-')), 'payload.7z')
  execFileSync(sevenZip, ['a', payload, '.'], { cwd: folder })
  copyFileSync(stub, output)
  appendFileSync(output, readFileSync(payload))
}
