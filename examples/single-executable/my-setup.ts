import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { pack } from 'inno-native'
import { nodeExecutable } from '../../scripts/support/downloads'
import { hostTarget } from '../../scripts/support/prebuilds'
import { ScriptError } from '../../scripts/support/process'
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
export async function addPayload(stub: string, folder: string, output: string): Promise<void> {
  if (!existsSync(join(folder, 'version.txt'))) throw new ScriptError(`${folder} must hold a version.txt`)
  const { skipped } = await pack(folder, output, { format: '7z', stub })
  for (const { path, reason } of skipped) console.warn(`Skipped ${path}: ${reason}`)
}
