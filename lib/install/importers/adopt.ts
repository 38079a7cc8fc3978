// Turns the logs of an installation by Setup into the items of our own uninstall log.
import type { FileHandle } from 'node:fs/promises'
import { messageOf, onWindows, quoted, throwIfAborted, type ErrorCode } from '../../core'
import { examine } from '../../files'
import { hash } from '../../hash/hash'
import type { Settings, Skipped } from '../call'
import { fileItem, isTrusted, noteItem, UNTRUSTED, type Item } from '../journal'
import { registryItem } from '../sections/registry'
import { Conversion } from './conversion'
import { fileItems, folderItems, iniFileItems } from './disk-items'
import { isSameAppId, type SetupInstallation } from './find'
import { readLog, withOpenFile } from './log-file'
import { LoggedPaths, spellingsOf } from './paths'
import { convertLog } from './records'

/** A log from which nothing was taken. */
export interface Refusal extends Skipped {
  code: ErrorCode
}

export interface Adoption {
  /** Oldest first, and without the `app` item. */
  items: Item[]
  skipped: Skipped[]
  /** They are in `skipped` too. */
  refusals: Refusal[]
}

type TrustedLog = Awaited<ReturnType<typeof readLog>> & { spellings: string[] }

const REMEDY = "What it lists is not taken over. Remove that with Setup's own uninstaller, or by hand"

/** `undefined` if it is not trusted. What was found earlier is checked again, since the file may have been swapped. */
async function readIfTrusted(
  file: FileHandle,
  path: string,
  { dir, app }: SetupInstallation,
  settings: Settings,
): Promise<TrustedLog | undefined> {
  if (!(await isTrusted(file, path, settings))) return undefined
  const read = await readLog(file, path, settings)
  const spellings = spellingsOf(dir, read.log)
  if (spellings.length > 0 && isSameAppId(read.log.appId, app.appId)) return { ...read, spellings }
  throw new Error(`The uninstall log ${quoted(path)} is not that of ${quoted(app.appId)} in ${quoted(dir)}`)
}

/** The log's digest tells later whether Setup has run again since. */
function uninstallerItems(path: string, bytes: Buffer): Item[] {
  const beside = ['exe', 'msg'].map((extension) => path.slice(0, -'dat'.length) + extension)
  return [
    ...beside.filter((each) => examine(each)).map((each) => fileItem.of({ path: each, flags: ['setup'] })),
    fileItem.of({ path, flags: ['setup'], sha256: [hash('sha256', bytes)] }),
  ]
}

/** The items with which `uninstall` does what Setup's uninstaller would. A log that cannot be used is only reported. */
export async function adoptSetup(found: SetupInstallation, settings: Settings): Promise<Adoption> {
  if (!onWindows) return { items: [], skipped: [], refusals: [] }
  const conversion = new Conversion(found.dir, settings)
  const uninstallers: Item[] = []
  const refusals: Refusal[] = []
  for (const path of found.logs) {
    let read: TrustedLog | undefined
    try {
      read = await withOpenFile(path, (file) => readIfTrusted(file, path, found, settings))
    } catch (error) {
      throwIfAborted(settings.signal)
      const { code = 'ERR_CORRUPT_DATA' } = error as { code?: ErrorCode }
      refusals.push({ code, target: path, reason: `${messageOf(error)}. ${REMEDY}` })
      continue
    }
    if (read) {
      const paths = new LoggedPaths(found.dir, read.spellings)
      await convertLog(read.log, { path, modified: read.modified, paths, bitness: 32 }, conversion)
      uninstallers.push(...uninstallerItems(path, read.bytes))
    } else {
      refusals.push({ code: 'EACCES', target: path, reason: `The uninstall log ${quoted(path)} ${UNTRUSTED}` })
    }
  }
  // A log names its own entry. One whose log is gone leads to no uninstaller any more.
  if (found.listing && found.logs.length === 0)
    conversion.add(registryItem, { action: 'uninsdeletekey', ...found.listing, name: '' })

  const files = await fileItems(conversion)
  const items = [
    ...folderItems(conversion),
    ...files,
    ...uninstallers,
    ...iniFileItems(conversion),
    ...conversion.items(),
  ]
  const skipped = [...refusals, ...conversion.all(noteItem)].map(({ target, reason }) => ({ target, reason }))
  return { items, skipped, refusals }
}
