// The sections whose entries the compiler stores much as they are written: [Dirs], [INI] and the two that delete.
import type { SetupDeleteEntry, SetupDirectory, SetupIniEntry } from '../../setup-info'
import { attributesOf, CONDITIONS, conditionsOf, permissionsOf } from '../syntax/common'
import { ANY, EXPANDED, FILLED, NO_QUOTES, readEntries, REQUIRED } from '../syntax/entry'
import type { Script } from '../syntax/script'
import { oneOf, trim, words } from '../syntax/values'

const DIRS = {
  parameters: {
    ...CONDITIONS,
    Name: REQUIRED | FILLED | NO_QUOTES | EXPANDED,
    Attribs: ANY,
    Permissions: ANY,
    Flags: ANY,
  },
  flags: words('uninsneveruninstall deleteafterinstall uninsalwaysuninstall setntfscompression unsetntfscompression'),
  rivals: ['uninsneveruninstall uninsalwaysuninstall', 'setntfscompression unsetntfscompression'].map(words),
}

export const readDirs = (script: Script): Promise<SetupDirectory[]> =>
  readEntries(script, 'Dirs', DIRS, (entry) => ({
    name: entry.text('Name'),
    attributes: attributesOf(entry),
    permissions: permissionsOf(entry, 'file'),
    flags: entry.flagsAmong(DIRS.flags),
    ...conditionsOf(entry),
  }))

const INI = {
  parameters: {
    ...CONDITIONS,
    Filename: REQUIRED | NO_QUOTES | EXPANDED,
    Section: REQUIRED | FILLED | EXPANDED,
    Key: FILLED | EXPANDED,
    String: EXPANDED,
    Flags: ANY,
  },
  flags: words('createkeyifdoesntexist uninsdeleteentry uninsdeletesection uninsdeletesectionifempty'),
  rivals: ['uninsdeleteentry uninsdeletesection', 'uninsdeletesection uninsdeletesectionifempty'].map(words),
}

export const readIni = (script: Script): Promise<SetupIniEntry[]> =>
  readEntries(script, 'INI', INI, (entry) => ({
    filename: entry.text('Filename'),
    section: entry.text('Section'),
    key: entry.text('Key'),
    value: entry.has('String') ? entry.text('String') : undefined,
    flags: entry.flagsAmong(INI.flags),
    ...conditionsOf(entry),
  }))

const DELETIONS = { parameters: { ...CONDITIONS, Type: REQUIRED, Name: REQUIRED | FILLED | EXPANDED } }

export const readDeletions = (script: Script, section: string): Promise<SetupDeleteEntry[]> =>
  readEntries(script, section, DELETIONS, (entry) => ({
    name: entry.text('Name'),
    type: entry.parse('Type', (text) => oneOf('files', 'filesandordirs', 'dirifempty')(trim(text))),
    ...conditionsOf(entry),
  }))
