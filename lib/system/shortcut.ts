import { dirname, resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { attemptAsync, requireWindows } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions, type Call } from '../core/options'
import {
  checkBoolean,
  checkInteger,
  checkObject,
  checkOneOf,
  checkPath,
  checkSpelling,
  checkText,
  invalidValue,
  optional,
  optionNames,
} from '../core/validate'
import { movingOwnFile } from '../files/own-files'
import { plainFs } from '../files/plain-fs'
import { nameBeside } from '../files/temporary-names'
import { commandLineFor } from './command-line'
import { getFolderPath } from './folders'
import { checkHotkey } from './hotkey'
import { checkGuid, foldCase } from './names'
import { is64BitWindows } from './os-info'
import { moveFileOver } from './replace-file'
import { showCommands } from './shell'
import { discardNew } from './temporary-files'

/** What a shortcut holds. Its paths may start with a `%VARIABLE%`, and have at most 259 characters. */
export interface ShortcutOptions extends AbortOptions {
  /** It need not exist yet. */
  target: string
  /** A list is quoted so that the program gets each item as it is. A string is the command line itself. */
  args?: readonly string[] | string | undefined
  /** The default is the target's folder. */
  workingDirectory?: string | undefined
  /** An .ico, .exe or .dll file. The default is the target. */
  icon?: string | undefined
  /** Which of the file's icons, from 0; a negative number is a resource id. */
  iconIndex?: number | undefined
  /** The tooltip, of at most 259 characters. */
  description?: string | undefined
  /** Such as `'Ctrl+Alt+K'`, or the number that `IShellLink::SetHotkey` takes. */
  hotkey?: string | number | undefined
  show?: 'normal' | 'minimized' | 'maximized' | undefined
  /** Groups the program's windows on the taskbar and names its notifications. At most 128 characters. */
  appUserModelId?: string | undefined
  /** The GUID of the COM class that handles clicks on the program's notifications. */
  toastActivatorClsid?: string | undefined
  /** Keeps the shortcut from being pinned to the taskbar or to Start. */
  preventPinning?: boolean | undefined
  /** Keeps Start from marking the shortcut as newly installed. */
  excludeFromShowInNewInstall?: boolean | undefined
}

const shortcutOptionNames = optionNames<ShortcutOptions>({
  signal: true,
  target: true,
  args: true,
  workingDirectory: true,
  icon: true,
  iconIndex: true,
  description: true,
  hotkey: true,
  show: true,
  appUserModelId: true,
  toastActivatorClsid: true,
  preventPinning: true,
  excludeFromShowInNewInstall: true,
})

/** What a shortcut starts, as it is stored, with variables unexpanded. A field that it lacks is empty. */
export interface ShortcutCommand {
  target: string
  args: string
  workingDirectory: string
}

interface Binding {
  startReadShortcut(path: string): JobHandle<ShortcutCommand | undefined>
  startShortcut(fields: object): JobHandle<Buffer>
  notifyFileCreated(path: string): void
}

/** The shell cuts longer text short, or writes a file that it cannot read back. */
const LONGEST_FIELD = 259
const LONGEST_APP_ID = 128

function checkField(value: unknown, name: string, longest = LONGEST_FIELD): string {
  const text = checkText(value, name)
  if (text.length > longest) throw invalidValue(name, `at most ${longest} characters`, value)
  return text
}

function checkPathField(value: unknown, name: string): string {
  const path = checkPath(value, name)
  if (/^[a-z][a-z\d+.-]+:/i.test(path)) throw invalidValue(name, 'a path, not a URL', value)
  return checkField(/^%[^%]+%/.test(path) ? path : resolve(path), name)
}

/** Left to itself, the shell may shorten an icon's "Program Files (x86)" to %ProgramFiles%, the other folder. */
function withX86Variable(icon: string): string {
  if (icon === '' || !is64BitWindows()) return icon
  const folder = getFolderPath('programFilesX86')
  return foldCase(icon).startsWith(foldCase(`${folder}\\`)) ? `%ProgramFiles(x86)%${icon.slice(folder.length)}` : icon
}

function checkFields(options: ShortcutOptions, keepsRelativePaths: boolean): object {
  const checkLesserPath = keepsRelativePaths ? checkField : checkPathField
  const { iconIndex = 0, description = '', hotkey = 0, show = 'normal', appUserModelId = '' } = options
  const { preventPinning = false, excludeFromShowInNewInstall = false } = options
  const target = checkPathField(options.target, 'options.target')
  // Without a working directory, the program would look for DLLs wherever it happened to be started from.
  const folder = /^%[^%]+%$/.test(target) ? getFolderPath('system') : dirname(target)
  const icon = optional(options.icon, 'options.icon', checkLesserPath) ?? (iconIndex === 0 ? '' : target)
  return {
    target,
    args: commandLineFor(target, options.args, 'options.args'),
    workingDirectory: optional(options.workingDirectory, 'options.workingDirectory', checkLesserPath) ?? folder,
    icon: withX86Variable(icon),
    iconIndex: checkInteger(iconIndex, 'options.iconIndex', -(2 ** 31), 2 ** 31 - 1),
    description: checkField(description, 'options.description'),
    hotkey: checkHotkey(hotkey, 'options.hotkey'),
    show: showCommands[checkOneOf(show, 'options.show', ['normal', 'minimized', 'maximized'])],
    appUserModelId: checkField(appUserModelId, 'options.appUserModelId', LONGEST_APP_ID),
    toastActivatorClsid: optional(options.toastActivatorClsid, 'options.toastActivatorClsid', checkGuid) ?? '',
    preventPinning: checkBoolean(preventPinning, 'options.preventPinning'),
    excludeFromShowInNewInstall: checkBoolean(excludeFromShowInNewInstall, 'options.excludeFromShowInNewInstall'),
  }
}

/** The bytes of a .lnk file, which do not depend on where it is put. The target is always made absolute. */
export async function buildShortcut(
  operation: string,
  options: ShortcutOptions,
  keepsRelativePaths = false,
): Promise<Buffer> {
  requireWindows(operation)
  const fields = checkFields(options, keepsRelativePaths)
  return runJob(operation, () => loadAddon<Binding>().startShortcut(fields), { signal: checkSignal(options.signal) })
}

/** `undefined` if the file is missing or is no shortcut. A target that has moved is not searched for. */
export async function readShortcut(path: string, { operation, signal }: Call): Promise<ShortcutCommand | undefined> {
  requireWindows(operation)
  return runJob(operation, () => loadAddon<Binding>().startReadShortcut(resolve(path)), { signal })
}

export async function createShortcut(path: string, options: ShortcutOptions): Promise<void> {
  const operation = 'createShortcut'
  requireWindows(operation)
  const link = resolve(checkPath(path, 'path'))
  // Besides being useless, another name is likely the program itself, with the arguments mixed up.
  if (!/\.lnk$/i.test(link)) throw invalidValue('path', 'a path that ends in .lnk', path)
  checkSpelling(checkObject(options, 'options'), shortcutOptionNames)
  const bytes = await buildShortcut(operation, options)
  await attemptAsync(operation, async () => {
    const staged = nameBeside(link, 'new')
    await plainFs.promises.mkdir(dirname(link), { recursive: true }).catch(async (error) => {
      // Node cannot "create" a drive's root.
      if (dirname(dirname(link)) !== dirname(link)) throw error
    })
    try {
      await plainFs.promises.writeFile(staged, bytes, { flag: 'wx' })
      const { signal } = options
      await movingOwnFile(staged, link, { operation, signal }, () => moveFileOver(operation, staged, link, { signal }))
    } catch (error) {
      await discardNew(operation, staged)
      throw error
    }
    loadAddon<Binding>().notifyFileCreated(link)
  })
}
