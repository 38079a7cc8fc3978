import { dirname, isAbsolute, win32 } from 'node:path'
import { checkInteger, checkPath, checkText, type Call } from '../../core'
import { examine, pathKey, plainFs } from '../../files'
import { getFolderPath, type ShortcutOptions } from '../../system'
import { parseIniFile } from '../../system/ini-file'
import { pathAsSeenBy } from '../../system/folders'
import { osBitness } from '../../system/os-info'
import { checkGuid } from '../../system/names'
import { findFromSystemFolder } from '../../system/program-search'
import { readRegistryText } from '../../system/registry-access'
import { checkIniText, iniBytes, setIniValue } from '../../text/ini-edit'
import { applyInBatches, folderSteps } from '../apply'
import { putFiles, type MadeFile } from '../apply/put-files'
import { addAction, needFolder, passOver, skipped, type Deciding, type NewFolder } from '../decide'
import { fileItem, type FileStep } from '../journal'
import { checkTarget, expandArguments, expandPath, expandText, has, isUrl, type EntryHooks } from '../plan'
import { commandArguments, entryOf, flagsOf, int32, texts } from '../plan/checks'
import type { Section } from './shared/section'

// `closeonexit` and `dontcloseonexit` are for MS-DOS programs, and `foldershortcut` is for the Start menu of Windows
// Vista and earlier. As in Setup on the Windows that we run on, they change nothing.
// prettier-ignore
const iconFlags = [
  'closeonexit', 'createonlyiffileexists', 'dontcloseonexit', 'excludefromshowinnewinstall', 'foldershortcut',
  'fromsystemdir', 'preventpinning', 'runmaximized', 'runminimized', 'uninsneveruninstall', 'useapppaths',
] as const

/** A flag of a shortcut entry. */
export type IconFlag = (typeof iconFlags)[number]

/** A shortcut to create. */
export interface IconEntry extends EntryHooks {
  /** Where it goes, without `.lnk`: `{autoprograms}\My Program`. */
  name: string
  /** What it opens. A URL makes an Internet shortcut. */
  filename: string
  /** A list is quoted so that the program gets each item as it is. A string is the command line itself. */
  args?: readonly string[] | string | undefined
  /** The default is the folder of `filename`. */
  workingDir?: string | undefined
  iconFilename?: string | undefined
  iconIndex?: number | undefined
  comment?: string | undefined
  appUserModelId?: string | undefined
  /** The GUID of the COM class that handles clicks on the program's notifications. */
  appUserModelToastActivatorClsid?: string | undefined
  /** Such as `Ctrl+Alt+K`, or the number that `IShellLink::SetHotkey` takes. */
  hotkey?: string | number | undefined
  flags?: readonly IconFlag[] | undefined
}

/** An Internet shortcut's bytes in base64, or what the shell makes a shortcut from once its target is in place. */
type Contents = string | ShortcutOptions

interface Icon {
  entry: IconEntry
  target: string
  /** Missing if the entry is skipped. */
  made?: { newFolders: NewFolder[]; contents: Contents }
}

const LARGEST_SHORTCUT = 1 << 20
const APP_PATHS = 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\App Paths'

/** As the shell completes a relative target for Setup, whose working folder is the system folder. */
function fromSystemFolder(named: string, { settings }: Deciding): string {
  if (named.startsWith('%')) return named
  try {
    if (!/[\\/]/.test(named)) return pathAsSeenBy(osBitness(), findFromSystemFolder(named, osBitness(), settings))
  } catch {
    // A shortcut's target need not exist.
  }
  return win32.resolve(getFolderPath('system'), named)
}

function opensWhat(entry: IconEntry, deciding: Deciding): string {
  const named = expandText(entry.filename, deciding)
  if (isUrl(named)) return named
  const found = has(entry, 'useapppaths') ? readRegistryText(`${APP_PATHS}\\${named}`, '', deciding.bitness) : undefined
  const path = win32.normalize(found?.replace(/^"(.*)"$/, '$1') ?? named)
  return has(entry, 'fromsystemdir') ? fromSystemFolder(path, deciding) : path
}

function contentsOf(entry: IconEntry, opens: string, path: string, deciding: Deciding): Contents {
  const text = (value: string | undefined): string | undefined => (value ? expandText(value, deciding) : undefined)
  const icon = text(entry.iconFilename)?.replaceAll('/', '\\')
  if (isUrl(opens)) {
    const document = parseIniFile(Buffer.alloc(0))
    const values = { URL: opens, ...(icon && { IconFile: icon, IconIndex: String(entry.iconIndex ?? 0) }) }
    for (const [key, value] of Object.entries(values))
      setIniValue(document, 'InternetShortcut', key, checkIniText(value, 'value'))
    return iniBytes(document, path, deciding.settings, true).toString('base64')
  }
  return {
    target: opens,
    args: entry.args && expandArguments(entry.args, deciding),
    workingDirectory: text(entry.workingDir)?.replaceAll('/', '\\') ?? (isAbsolute(opens) ? dirname(opens) : undefined),
    icon,
    iconIndex: entry.iconIndex,
    description: text(entry.comment),
    appUserModelId: text(entry.appUserModelId),
    toastActivatorClsid: entry.appUserModelToastActivatorClsid,
    hotkey: entry.hotkey,
    show: has(entry, 'runmaximized') ? 'maximized' : has(entry, 'runminimized') ? 'minimized' : undefined,
    preventPinning: has(entry, 'preventpinning') || undefined,
    excludeFromShowInNewInstall: has(entry, 'excludefromshowinnewinstall') || undefined,
  }
}

const shortcuts = (): typeof import('../../system/shortcut') => require('../../system/shortcut')

async function bytesOf(entry: IconEntry, contents: Contents, operation: string): Promise<Buffer> {
  if (typeof contents === 'string') return Buffer.from(contents, 'base64')
  return shortcuts().buildShortcut(operation, contents, has(entry, 'fromsystemdir'))
}

/** Explorer rewrites shortcuts, so a digest would take that for an edit by the user. What one opens does tell. */
async function readOpens(path: string, call: Call): Promise<string> {
  const facts = examine(path)
  if (facts?.kind !== 'file' || facts.size > LARGEST_SHORTCUT) return ''
  if (/\.url$/i.test(path))
    return /^URL=([^\r\n\0]*)/m.exec(plainFs.readFileSync(path, 'latin1').replaceAll('\0', ''))?.[1] ?? ''
  const found = await shortcuts()
    .readShortcut(path, call)
    .catch(() => undefined)
  return found ? `"${found.target}" ${found.args}` : ''
}

export const icons: Section<IconEntry, Icon[]> = {
  name: 'icons',
  entry: entryOf(
    { name: checkPath, filename: checkPath },
    {
      args: commandArguments,
      iconIndex: int32,
      flags: flagsOf(iconFlags, ['runmaximized', 'runminimized'], ['closeonexit', 'dontcloseonexit']),
      appUserModelToastActivatorClsid: checkGuid,
      hotkey: (value, name) =>
        typeof value === 'number' ? checkInteger(value, name, 0, 0xffff) : checkText(value, name),
      ...texts('workingDir', 'iconFilename', 'comment', 'appUserModelId'),
    },
  ),
  windowsFeature: (entries) => entries.length > 0 && 'plan.icons',

  decide: (entries, deciding) =>
    entries.map((entry) => {
      const { forecast } = deciding
      const opens = opensWhat(entry, deciding)
      const stem = expandPath(entry.name, 'name', deciding).replace(/\.(lnk|url)$/i, '')
      const target = checkTarget(stem + (isUrl(opens) ? '.url' : '.lnk'), deciding)
      if (has(entry, 'createonlyiffileexists') && !(isAbsolute(opens) && forecast.willExist(opens))) {
        const outcome = skipped('its target does not exist, and the entry has createonlyiffileexists')
        addAction(deciding, { kind: 'icon', target, ...outcome })
        return { entry, target }
      }
      forecast.fileAt(target) // refuses a folder of that name
      forecast.want(target)
      const newFolders = needFolder(dirname(target), deciding)
      forecast.scratchParentFor(target)
      addAction(deciding, { kind: 'icon', target, action: 'created', reason: `it opens ${opens}` })
      return { entry, target, made: { newFolders, contents: contentsOf(entry, opens, target, deciding) } }
    }),

  apply: (decided, applying) =>
    applyInBatches(decided, applying, async (batch) => {
      const { settings, transaction } = applying
      const files = new Map<string, MadeFile>()
      const steps: FileStep[] = []
      for (const { entry, target: path, made } of batch) {
        if (!made) continue
        settings.log?.(`shortcut ${path}`)
        const stays = has(entry, 'uninsneveruninstall')
        steps.push(...folderSteps(made.newFolders, stays, applying))
        files.set(pathKey(path), { path, bytes: await bytesOf(entry, made.contents, settings.operation) })
        if (stays) transaction.forget(fileItem.of({ path }))
        else transaction.remember(fileItem.of({ path }))
      }
      await transaction.perform(steps)
      await putFiles([...files.values()], applying)
      for (const { path } of files.values()) {
        const item = fileItem.of({ path })
        if (transaction.recall(item))
          transaction.remember(fileItem.of({ path, opens: await readOpens(path, settings) }))
      }
    }),

  async obsolete(_, deciding, files) {
    for (const [key, { path, opens }] of files) {
      if (opens === undefined || !examine(path) || opens === (await readOpens(path, deciding.settings))) continue
      files.delete(key)
      passOver(deciding, path, 'it has changed')
    }
    return []
  },

  uninstall: {
    async mentions(installed, settings) {
      const found: string[] = []
      for (const { path, sha256 } of installed.all(fileItem))
        if (!sha256 && /\.lnk$/i.test(path)) found.push(await readOpens(path, settings))
      return found
    },
  },
}
