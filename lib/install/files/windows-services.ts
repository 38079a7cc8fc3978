// What Windows must be told about installed files: fonts, shared counts, COM servers and type libraries.
import { basename, dirname, join } from 'node:path'
import { osBitness } from '../../constants/machine'
import { throwIfAborted } from '../../core/errors'
import { getFolderPath, isElevated } from '../../system'
import { has } from '../flags'
import type { KeyAddress, Registration, Step } from '../journal/records'
import { setFontLoaded } from '../native-windows'
import { quoted, samePath } from '../paths'
import { addAction, bitnessOf, expandText, type Planning, type Work } from '../planning'
import { failure, messageOf } from '../settings'
import { RegistryEditor, storedValue } from '../transaction/registry-editor'
import type { Transaction } from '../transaction/transaction'
import { isInstalled, type PlannedFile } from './decide'
import { pathAsSeenBy, setRegistered } from './registration'
import { incrementSharedCount } from './shared-count'

const RUN_ONCE = 'HKLM\\SOFTWARE\\Microsoft\\Windows\\CurrentVersion\\RunOnce'

function fontOf({ entry, target }: PlannedFile, planning: Planning): KeyAddress & { name: string; data: string } {
  const isAdmin = planning.mode === 'admin'
  return {
    key: `${isAdmin ? 'HKLM' : 'HKCU'}\\SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\Fonts`,
    view: osBitness(),
    name: expandText(entry.fontInstall!, planning) + (has(entry, 'fontisnttruetype') ? '' : ' (TrueType)'),
    data: isAdmin && samePath(dirname(target), getFolderPath('fonts')) ? basename(target) : target,
  }
}

function registrationOf({ entry, target }: PlannedFile, planning: Planning): Registration {
  const as = has(entry, 'regtypelib') ? 'typelib' : 'server'
  return { as, path: target, bitness: bitnessOf(entry) ?? planning.bitness, perUser: !isElevated() }
}

/** A server that waits for the restart can only be registered after it. */
function registerAfterRestart(editor: RegistryEditor, registration: Registration, name: string): void {
  const folder = getFolderPath(registration.bitness === 32 ? 'systemX86' : 'system')
  const command = `"${join(folder, 'regsvr32.exe')}" /s "${pathAsSeenBy(registration)}"`
  editor.set({ key: RUN_ONCE, view: osBitness() }, name, storedValue(command))
}

/** `before` goes ahead of the files' own steps, and `after` follows them. */
export function planWindowsServices(files: readonly PlannedFile[], planning: Planning): { before: Work; after: Work } {
  const { settings } = planning
  const present = files.filter((file) => file.exists || isInstalled(file))
  const fonts = present
    .filter((file) => file.entry.fontInstall !== undefined && isInstalled(file))
    .map((file) => ({ file, ...fontOf(file, planning) }))
  const shared = present.filter(({ entry }) => has(entry, 'sharedfile'))
  const registered = present
    .filter(({ entry }) => has(entry, 'regserver') || has(entry, 'regtypelib'))
    .map((file) => ({ file, registration: registrationOf(file, planning) }))
  const note = (target: string, reason: string): unknown =>
    addAction(planning, { kind: 'register', target, action: 'registered', reason })
  for (const { file, name } of fonts) note(file.target, `as the font ${name}`)
  for (const { target } of shared) note(target, 'as a shared file')
  for (const { file, registration } of registered)
    note(file.target, registration.as === 'server' ? 'as a COM server' : 'as a type library')

  async function release(transaction: Transaction): Promise<void> {
    const oldFonts = fonts.filter(({ file }) => file.exists).map(({ file }) => file.target)
    // Nothing is unregistered here. The step is for its undoing, which registers the old file once it is back.
    const oldServers = registered.filter(({ file }) => file.exists)
    await transaction.intend([
      ...oldServers.map(({ registration }): Step => ({ op: 'unregister', ...registration })),
      ...oldFonts.map((path): Step => ({ op: 'unload-font', path })),
    ])
    for (const path of oldFonts) setFontLoaded(path, false)
  }

  async function record(transaction: Transaction): Promise<void> {
    const editor = new RegistryEditor()
    for (const { file, data, ...font } of fonts) {
      editor.set(font, font.name, storedValue(data))
      if (!has(file.entry, 'uninsneveruninstall')) transaction.remember({ kind: 'font', path: file.target, ...font })
    }
    for (const { entry, target: path, exists } of shared) {
      const view = bitnessOf(entry) ?? planning.bitness
      const item = { kind: 'shared' as const, path, name: pathAsSeenBy({ path, bitness: view }), view, count: 0 }
      incrementSharedCount(editor, item.name, view, exists)
      transaction.remember({ ...item, count: (transaction.recall(item)?.count ?? 0) + 1 })
    }
    for (const { file, registration } of registered) {
      if (file.pending && registration.as === 'server')
        registerAfterRestart(editor, registration, basename(file.pending))
    }
    await editor.applyTo(transaction)
    const loadable = fonts.filter(({ file }) => !file.pending).map(({ file }) => file.target)
    await transaction.intend(loadable.map((path) => ({ op: 'load-font', path })))
    const refused = loadable.find((path) => !setFontLoaded(path, true))
    if (refused)
      throw failure(settings, 'ERR_CORRUPT_DATA', `Windows does not take ${quoted(refused)} for a font`, refused)
  }

  async function register(transaction: Transaction): Promise<void> {
    for (const { file, registration } of registered) {
      if (transaction.recall({ kind: 'file', path: file.target }))
        transaction.remember({ kind: 'registration', ...registration })
      if (file.pending && registration.as === 'server') continue
      await transaction.intend([{ op: 'register', ...registration }])
      await setRegistered(registration, true, settings, file.pending).catch((error) => {
        throwIfAborted(settings.signal)
        if (!has(file.entry, 'noregerror')) throw error
        settings.log?.(`Ignored: ${messageOf(error)}`)
      })
    }
  }

  return { before: { apply: release }, after: { apply: record, register } }
}
