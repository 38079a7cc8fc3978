// Where an installation keeps its own files. docs/journal.md lists them.
import { join } from 'node:path'
import { plainFs } from '../../files'

/** The folder inside `{app}` that holds the journal. Scratch folders elsewhere start with this name too. */
export const STATE_FOLDER = '.inno-native'

export const stateFolderOf = (root: string): string => join(root, STATE_FOLDER)

/** It only has to differ from the other ids in one folder: a scratch folder is never taken over if it exists. */
export const newId = (): string =>
  Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, '0')

export function realPathOf(folder: string): string {
  try {
    return plainFs.realpathSync.native(folder)
  } catch {
    // Some virtual drives cannot tell.
    return folder
  }
}
