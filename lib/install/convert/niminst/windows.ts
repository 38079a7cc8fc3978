// What a project gets on Windows besides its files: shortcuts, PATH and an entry under Installed apps.
import { posix } from 'node:path'
import { quoted } from '../../../core'
import { scriptError } from '../../../script/source/line'
import type { IconEntry } from '../../sections/table'
import { literal } from '../texts'
import { itemsOf, skippedAt, type Project } from './project'
import { fold } from './variables'

export function pathEntries({ single: { BinPath } }: Project): string[] {
  const folders = itemsOf(BinPath).map((written) => {
    const folder = posix.normalize(written.replaceAll('\\', '/'))
    if (!/^\/|^\.\.(\/|$)|:/.test(folder)) return posix.join('{app}', literal(folder), '.')
    const message = `BinPath takes folders inside the installation, which ${quoted(written)} is not`
    throw scriptError(BinPath!, message, 'ERR_UNSAFE_PATH')
  })
  return [...new Set(folders)]
}

const shortcut = (title: string, path: string): IconEntry => ({
  name: `{group}/${literal(title)}`,
  filename: `{app}/${literal(path)}`,
})

/** `paths` are those of the installed files. */
export function programShortcut(project: Project, name: string, title: string, paths: string[]): IconEntry[] {
  const { App } = project.single
  if (!App || fold(App.value) === 'console')
    return [{ name: `{group}/Console for ${literal(title)}`, filename: '{cmd}', workingDir: '{app}' }]
  const wanted = `${name}.exe`.toLowerCase()
  const programs = paths.filter((path) => posix.basename(path).toLowerCase() === wanted)
  const program = programs.find((path) => !path.includes('/')) ?? programs[0]
  if (program) return [shortcut(title, program)]
  project.skipped.push(skippedAt(App, `the program gets no shortcut, since no ${quoted(`${name}.exe`)} is installed`))
  return []
}

export const startShortcuts = (paths: string[]): IconEntry[] =>
  paths.map((path, index) => shortcut(index === 0 ? 'Documentation' : `Documentation ${index + 1}`, path))
