import { readFileSync } from 'node:fs'
import { homedir, tmpdir } from 'node:os'
import { isAbsolute, join, resolve } from 'node:path'
import { hasCode } from '../core/errors'
import type { FolderName } from './known-folders'

type Folders = Partial<Record<FolderName, () => string>>

const inHome = (path: string) => (): string => join(homedir(), path)

/** The XDG Base Directory Specification has a relative path ignored. */
function xdgBase(variable: string, fallback: string): string {
  const value = process.env[variable]
  return value && isAbsolute(value) ? resolve(value) : join(homedir(), fallback)
}
const configHome = (): string => xdgBase('XDG_CONFIG_HOME', '.config')
const dataHome = (): string => xdgBase('XDG_DATA_HOME', '.local/share')

function readUserDirs(): string {
  try {
    return readFileSync(join(configHome(), 'user-dirs.dirs'), 'utf8')
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return ''
    throw error
  }
}

/** user-dirs.dirs holds shell assignments, each an absolute path or one under $HOME. The last one counts. */
const userDir = (name: string, fallback: string) => (): string => {
  const assignment = new RegExp(`^\\s*XDG_${name}_DIR\\s*=\\s*"(\\$HOME|\\$\\{HOME\\})?(/(?:[^"\\\\]|\\\\.)*)?"`)
  const found = readUserDirs()
    .split(/[\r\n]/)
    .map((line) => assignment.exec(line))
    .findLast((match) => match?.[1] ?? match?.[2])
  if (!found) return join(homedir(), fallback)
  return resolve((found[1] ? homedir() : '') + (found[2] ?? '').replace(/\\(.)/g, '$1'))
}

const xdgFolders: Folders = {
  appData: configHome,
  commonAppData: () => '/var/lib',
  commonPrograms: () => '/usr/local/share/applications',
  commonStartMenu: () => '/usr/local/share/applications',
  commonStartup: () => '/etc/xdg/autostart',
  desktop: userDir('DESKTOP', 'Desktop'),
  documents: userDir('DOCUMENTS', 'Documents'),
  downloads: userDir('DOWNLOAD', 'Downloads'),
  fonts: () => '/usr/local/share/fonts',
  home: homedir,
  localAppData: dataHome,
  music: userDir('MUSIC', 'Music'),
  pictures: userDir('PICTURES', 'Pictures'),
  programFiles: () => '/opt',
  programs: () => join(dataHome(), 'applications'),
  startMenu: () => join(dataHome(), 'applications'),
  startup: () => join(configHome(), 'autostart'),
  temp: tmpdir,
  templates: userDir('TEMPLATES', 'Templates'),
  userFonts: () => join(dataHome(), 'fonts'),
  userProgramFiles: inHome('.local/opt'),
  videos: userDir('VIDEOS', 'Videos'),
}

const macFolders: Folders = {
  appData: inHome('Library/Application Support'),
  commonAppData: () => '/Library/Application Support',
  commonDocuments: () => '/Users/Shared',
  desktop: inHome('Desktop'),
  documents: inHome('Documents'),
  downloads: inHome('Downloads'),
  fonts: () => '/Library/Fonts',
  home: homedir,
  localAppData: inHome('Library/Application Support'),
  music: inHome('Music'),
  pictures: inHome('Pictures'),
  programFiles: () => '/Applications',
  temp: tmpdir,
  userFonts: inHome('Library/Fonts'),
  userProgramFiles: inHome('Applications'),
  videos: inHome('Movies'),
}

/** The folder's natural counterpart on this system, if it has one. */
export function unixFolder(name: FolderName): string | undefined {
  return (process.platform === 'darwin' ? macFolders : xdgFolders)[name]?.()
}
