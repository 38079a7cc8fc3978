// From a configuration file of niminst, Nim's installer generator, to a plan for this platform.
import { parse, resolve } from 'node:path'
import { checkPath, failure, onWindows, Pacer, quoted, throwIfAborted, type Call } from '../../../core'
import { examine } from '../../../files'
import { decodeText, readBytes } from '../../../script/source/files'
import { scriptError } from '../../../script/source/line'
import type { InstallPlan } from '../../sections/table'
import { asFileName, literal } from '../texts'
import { defaultUninstallCommand } from '../uninstaller'
import { layoutOf, type Layout } from './layout'
import { checkNiminstOptions, type PlanFromNiminstOptions } from './options'
import { Placement } from './placement'
import { itemsOf, readProject, skippedAt, type Project } from './project'
import { FileSearch } from './search'
import { Variables } from './variables'
import { pathEntries, programShortcut, startShortcuts } from './windows'

/** A thousand times Nim's own. */
const LARGEST_FILE = 4 * 2 ** 20

interface Names {
  appId: string
  appName: string
  appVersion: string
  /** `appName`, made fit for a folder or a shortcut. */
  title: string
}

const oneLine = (text = ''): string => text.replace(/\s+/g, ' ').trim()

function namesOf({ single: { Name, DisplayName, Version } }: Project, path: string): Names {
  const appId = Name?.value || parse(path).name
  if (asFileName(appId) !== appId)
    throw scriptError(Name ?? { path, line: 1 }, `Name must be fit for a folder, which ${quoted(appId)} is not`)
  const appName = oneLine(DisplayName?.value) || appId
  return { appId, appName, appVersion: oneLine(Version?.value), title: asFileName(appName) || appId }
}

function checkRoot(root: string, call: Call): void {
  const kind = examine(root, 'follow')?.kind
  if (kind !== 'folder') throw failure(call, kind ? 'ENOTDIR' : 'ENOENT', `The root ${quoted(root)} is no folder`, root)
}

async function windowsMembers(
  project: Project,
  { appId, appName, appVersion, title }: Names,
  { search, placement, layout }: { search: FileSearch; placement: Placement; layout: Layout },
): Promise<Partial<InstallPlan>> {
  const starts = new Set<string>()
  for (const setting of project.starts) for (const path of await search.find(setting, 'Start')) starts.add(path)
  // A shortcut is of no use without its page.
  for (const path of starts) placement.add(path, layout.sections.Documentation!)
  const comments = oneLine(project.single.Description?.value)
  return {
    groupName: title,
    icons: [...programShortcut(project, appId, title, placement.paths), ...startShortcuts([...starts])],
    path: pathEntries(project),
    uninstallCommand: defaultUninstallCommand(appId),
    uninstallInfo: {
      displayName: literal(`${appName} ${appVersion}`.trim()),
      ...(comments && { comments: literal(comments) }),
    },
  }
}

function reportWindowsKeys({ single: { BinPath }, starts, skipped }: Project): Partial<InstallPlan> {
  for (const start of starts) skipped.push(skippedAt(start, 'Start makes a shortcut only on Windows'))
  if (BinPath?.value) skipped.push(skippedAt(BinPath, 'BinPath changes PATH only on Windows'))
  return {}
}

export async function planFromNiminst(file: string, given?: PlanFromNiminstOptions): Promise<InstallPlan> {
  const path = resolve(checkPath(file, 'path'))
  const { root, prefix, dir, codePage, signal, ...options } = checkNiminstOptions(given)
  throwIfAborted(signal)
  const call = { operation: 'planFromNiminst', signal }
  const pacer = new Pacer(signal)
  const variables = new Variables()
  for (const { name, value } of options.variables) variables.set(name, value)

  const bytes = readBytes(path)
  if (bytes.length > LARGEST_FILE)
    throw failure(call, 'ERR_LIMIT_EXCEEDED', `${quoted(path)} is larger than 4 MiB`, path)
  const project = await pacer.finish(readProject(decodeText(bytes, codePage), path, variables))
  const { skipped } = project
  const names = namesOf(project, path)
  const { title, ...header } = names
  const layout = layoutOf(header.appId, title, prefix, dir)
  if (onWindows && prefix) skipped.push({ target: prefix, reason: 'Windows has no prefix; options.dir names a folder' })

  checkRoot(root, call)
  const search = new FileSearch(root, call, skipped)
  const placement = new Placement(search, skipped)
  await placement.addSections(project, layout, pacer)
  const members = onWindows
    ? await windowsMembers(project, names, { search, placement, layout })
    : reportWindowsKeys(project)
  placement.reportLeftOut()
  const publisher = oneLine(itemsOf(project.single.Authors).join(', '))
  return { ...header, ...(publisher && { publisher }), ...layout.home, files: placement.entries, ...members, skipped }
}
