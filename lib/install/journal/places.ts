// Where an installation keeps its own files. docs/journal.md lists them.
import { isAbsolute, join } from 'node:path'
import { hasCode, onWindows, seam } from '../../core'
import { pathKey, plainFs } from '../../files'
import { hash } from '../../hash/hash'
import { getFolderPath, isElevated } from '../../system'
import { osBitness } from '../../system/os-info'
import { readRegistryText } from '../../system/registry-access'

/** The folder inside `{app}` that holds the journal. Scratch folders elsewhere start with this name too. */
export const STATE_FOLDER = '.inno-native'
/** With an id, it follows the name of a journal that `repair` has kept aside. */
export const DAMAGED_SUFFIX = '.damaged-'

export const stateFolderOf = (root: string): string => join(root, STATE_FOLDER)

const shortHash = (text: string): string => hash('sha256', text).slice(0, 16)

/** The appId, in a form that fits into a file name. */
export const tagOf = (appId: string): string => shortHash(appId.toLowerCase())

export const mainJournalOf = (root: string): string => join(stateFolderOf(root), 'journal')

/** That of a program which was installed with `sharedDir`. */
export const guestJournalOf = (root: string, appId: string): string => `${mainJournalOf(root)}-${tagOf(appId)}`

/** A missing folder has none. */
export function namesIn(folder: string): string[] {
  try {
    return plainFs.readdirSync(folder).toSorted()
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return []
    throw error
  }
}

export const journalsIn = (root: string): string[] =>
  namesIn(stateFolderOf(root)).flatMap((name) =>
    /^journal(-[0-9a-f]{16})?$/.test(name) ? join(stateFolderOf(root), name) : [],
  )

/** Every call looks for receipts, and asking the shell for a folder makes it write to the registry. */
function parentOnWindows(mode: 'admin' | 'user'): string {
  const stored =
    mode === 'user'
      ? process.env.LOCALAPPDATA
      : readRegistryText('HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion', 'CommonFilesDir', osBitness())
  return stored && isAbsolute(stored) ? stored : getFolderPath(mode === 'user' ? 'localAppData' : 'commonProgramFiles')
}

/** Not ProgramData for the machine: any user may make a folder of our name there first. */
export function receiptsFolderOf(mode: 'admin' | 'user'): string {
  if (seam.receiptsFolder) return join(seam.receiptsFolder, `inno-native-${mode}`)
  const parent = onWindows ? parentOnWindows(mode) : getFolderPath(mode === 'user' ? 'localAppData' : 'commonAppData')
  return join(parent, 'inno-native')
}

/** Off Windows an ordinary user may install in the mode `admin`, and then has only their own folder to write to. */
export const receiptPathOf = (appId: string, mode: 'admin' | 'user', root: string): string =>
  join(receiptsFolderOf(onWindows || isElevated() ? mode : 'user'), `${tagOf(appId)}-${shortHash(pathKey(root))}`)

/** It only has to differ from the other ids in one folder: a scratch folder is never taken over if it exists. */
export const newId = (): string =>
  Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, '0')

export function realPathOf(folder: string): string {
  try {
    return plainFs.realpathSync.native(folder)
  } catch {
    // It may be missing, and some virtual drives cannot tell.
    return folder
  }
}

export const sameFolder = (a: string, b: string): boolean =>
  pathKey(a) === pathKey(b) || pathKey(realPathOf(a)) === pathKey(realPathOf(b))
