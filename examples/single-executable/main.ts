// The program inside MySetup.exe: the example installer, with the addon as an asset and the payload at the file's end.
import { mkdtempSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { getAsset } from 'node:sea'
import { isElevated, openArchive, restartDelete, setAddonPath } from 'inno-native'
import { runSetup } from '../installer/setup'

/**
 * The user's unelevated programs can write to the user's temporary folder, and could swap the addon there. SystemTemp
 * admits administrators only, so trying it first keeps an elevated run out of their reach.
 */
function makePrivateFolder(): string {
  try {
    return mkdtempSync(join(process.env.SystemRoot ?? 'C:\\Windows', 'SystemTemp', 'my-setup-'))
  } catch {
    return mkdtempSync(join(tmpdir(), 'my-setup-'))
  }
}

/** Windows loads a library from a file only, and does not delete it while it is loaded. */
function unpackAddon(): void {
  const folder = makePrivateFolder()
  const addon = join(folder, 'inno-native.node')
  writeFileSync(addon, new Uint8Array(getAsset('addon')), { flag: 'wx' })
  setAddonPath(addon)
  if (isElevated()) for (const path of [addon, folder]) restartDelete(path)
}

async function readVersion(payload: string): Promise<string> {
  const archive = await openArchive(payload)
  try {
    return String(await archive.read('version.txt')).trim()
  } finally {
    await archive.close()
  }
}

async function main(): Promise<number> {
  unpackAddon()
  // A program with a 7z archive after it is a self-extracting archive, which inno-native reads in place.
  const self = process.execPath
  return runSetup(process.argv.slice(2), { payload: self, uninstaller: self, version: await readVersion(self) })
}

main().then(
  (code) => (process.exitCode = code),
  (error: Error) => {
    console.error(error.message)
    process.exitCode = 1
  },
)
