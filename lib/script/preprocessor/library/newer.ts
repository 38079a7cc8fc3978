// The names that Inno Setup has added after 6.4. A script can use them, but `#ifdef` does not see them, so that an older
// script may still give them a meaning of its own.
import { basename, dirname } from 'node:path'
import { includedPath, type Session } from '../state/session'
import { fixedVariable, type Thing } from '../state/values'
import type { Entries, Entry } from './entries'
import { PATH_ENTRIES } from './paths'
import { refused, ROOT_KEYS } from './system'
import { VERSION_ENTRIES } from './versions'

const ofIncludedPath =
  (part: (path: string) => string): Entry =>
  (session) =>
    fixedVariable(includedPath(session) && part(includedPath(session)))

const RENAMED = ['Company', 'Copyright', 'Description', 'OriginalFilename', 'ProductVersion']
const LACKING = ['Format', 'Is64BitPEImage', 'EmitLanguagesSection', 'SysPath']

const ENTRIES: Entries = {
  __FILENAME__: ofIncludedPath(basename),
  __DIR__: ofIncludedPath(dirname),
  ISCC_INVOKED: () => fixedVariable(null),
  RemoveBackslashUnlessRoot: PATH_ENTRIES['RemoveBackslash']!,
  ...Object.fromEntries([
    ...RENAMED.map((part) => [`GetFile${part}String`, VERSION_ENTRIES[`GetFile${part}`]]),
    ...LACKING.map((name) => [name, refused('it is newer than Inno Setup 6.4')]),
    ...ROOT_KEYS.flatMap(({ short, long, handle }) =>
      [`${short}32`, `${long}_32`].map((name) => [name, () => fixedVariable(handle)]),
    ),
  ]),
}

const NAMES = new Map(Object.keys(ENTRIES).map((name) => [name.toLowerCase(), name]))

export function findNewer(session: Session, key: string): Thing | undefined {
  const name = NAMES.get(key)
  return name === undefined ? undefined : ENTRIES[name]!(session, name)
}
