import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { plainFs } from './plain-fs'

const removal = { recursive: true, force: true, maxRetries: 3 }
const notRemoved = new Set<string>()

/** Not through the addon, which can start no job once the process is ending. */
function removeAtExit(): void {
  for (const folder of notRemoved) {
    try {
      plainFs.rmSync(folder, removal)
    } catch {
      // A file in use stays behind. That must not change how the process ends.
    }
  }
}

/** Makes a private folder in the temporary one. It is removed by `remove`, or else when the process exits. */
export function makeTemporaryFolder(): { path: string; remove(): Promise<void> } {
  const path = plainFs.mkdtempSync(join(tmpdir(), 'inno-native-'))
  if (notRemoved.add(path).size === 1) process.on('exit', removeAtExit)
  async function remove(): Promise<void> {
    await plainFs.promises.rm(path, removal)
    if (notRemoved.delete(path) && notRemoved.size === 0) process.off('exit', removeAtExit)
  }
  return { path, remove }
}
