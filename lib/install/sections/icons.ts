import { dirname, isAbsolute, win32 } from 'node:path'
import { readRegistryText } from '../../constants/machine'
import { parseIniFile } from '../../constants/ini-file'
import { buildShortcut } from '../../system/shortcut'
import { has } from '../flags'
import { pathKey } from '../paths'
import type { IconEntry } from '../plan'
import {
  addAction,
  applyInBatches,
  checkTarget,
  expandPath,
  expandText,
  folderSteps,
  planFolder,
  type Planning,
  type Work,
} from '../planning'
import { putFiles } from '../transaction/put-files'
import { checkIniText, iniBytes, setIniValue } from './ini-edit'
import { isUrl } from './run'

const APP_PATHS = 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\App Paths'

function opensWhat(entry: IconEntry, planning: Planning): string {
  const named = expandText(entry.filename, planning)
  if (isUrl(named)) return named
  const found = has(entry, 'useapppaths') ? readRegistryText(`${APP_PATHS}\\${named}`, '', planning.bitness) : undefined
  return win32.normalize(found?.replace(/^"(.*)"$/, '$1') ?? named)
}

/** Expands the constants now, and gives what makes the shortcut's bytes once its target is in place. */
function contentsOf(entry: IconEntry, opens: string, path: string, planning: Planning): () => Promise<Buffer> {
  const text = (value: string | undefined): string | undefined => (value ? expandText(value, planning) : undefined)
  const icon = text(entry.iconFilename)?.replaceAll('/', '\\')
  if (isUrl(opens)) {
    const document = parseIniFile(Buffer.alloc(0))
    const values = { URL: opens, ...(icon && { IconFile: icon, IconIndex: String(entry.iconIndex ?? 0) }) }
    for (const [key, value] of Object.entries(values))
      setIniValue(document, 'InternetShortcut', key, checkIniText(value, 'value'))
    const bytes = iniBytes(document, path, planning.settings, true)
    return async () => bytes
  }
  const options = {
    target: opens,
    args: entry.args?.map((argument) => expandText(argument, planning)),
    workingDirectory: text(entry.workingDir)?.replaceAll('/', '\\') ?? (isAbsolute(opens) ? dirname(opens) : undefined),
    icon,
    iconIndex: entry.iconIndex,
    description: text(entry.comment),
    appUserModelId: text(entry.appUserModelId),
    hotkey: entry.hotkey,
    show: has(entry, 'runmaximized')
      ? ('maximized' as const)
      : has(entry, 'runminimized')
        ? ('minimized' as const)
        : undefined,
    preventPinning: has(entry, 'preventpinning') || undefined,
    excludeFromShowInNewInstall: has(entry, 'excludefromshowinnewinstall') || undefined,
  }
  return () => buildShortcut(planning.settings.operation, options)
}

export function planIcons(entries: readonly IconEntry[], planning: Planning): Work {
  const { layout, settings } = planning
  const icons = entries.map((entry) => {
    const opens = opensWhat(entry, planning)
    const stem = expandPath(entry.name, 'name', planning).replace(/\.(lnk|url)$/i, '')
    const target = checkTarget(stem + (isUrl(opens) ? '.url' : '.lnk'), planning)
    if (has(entry, 'createonlyiffileexists') && !(isAbsolute(opens) && layout.willExist(opens))) {
      const reason = 'its target does not exist, and the entry has createonlyiffileexists'
      addAction(planning, { kind: 'icon', target, action: 'skipped', reason })
      return { entry, target }
    }
    layout.occupantOf(target)
    const newFolders = planFolder(dirname(target), planning)
    addAction(planning, { kind: 'icon', target, action: 'created', reason: `it opens ${opens}` })
    return {
      entry,
      target,
      made: { newFolders, anchor: layout.anchorFor(target), contents: contentsOf(entry, opens, target, planning) },
    }
  })

  return {
    apply: (transaction) =>
      applyInBatches(icons, async (batch) => {
        const files = new Map<string, { path: string; anchor: string; bytes: Buffer }>()
        const steps = []
        for (const { entry, target: path, made } of batch) {
          if (!made) continue
          settings.log?.(`shortcut ${path}`)
          const stays = has(entry, 'uninsneveruninstall')
          steps.push(...folderSteps(made.newFolders, stays, planning, transaction))
          files.set(pathKey(path), { path, anchor: made.anchor, bytes: await made.contents() })
          // Explorer rewrites shortcuts, so theirs is no change by the user.
          if (stays) transaction.forget({ kind: 'file', path })
          else transaction.remember({ kind: 'file', path })
        }
        await transaction.perform(steps)
        await putFiles(transaction, [...files.values()])
      }),
  }
}
