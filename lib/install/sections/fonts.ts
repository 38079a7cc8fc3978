// The files with `fontInstall`.
import { basename, dirname } from 'node:path'
import { failure, loadAddon, quoted } from '../../core'
import { samePath } from '../../files'
import { getFolderPath } from '../../system'
import { osBitness } from '../../system/os-info'
import type { KeyInView } from '../../system/security'
import { addAction } from '../decide'
import { byPath, itemKind, stepKind } from '../journal'
import { path, text } from '../journal/shapes'
import { expandText, has } from '../plan'
import type { Transaction } from '../transaction/transaction'
import { files } from './files'
import { isInstalled, type DecidedFile } from './files/decide'
import { keyMembers, RegistryEditor, storedValue } from './registry/editor'
import { decisionOf, goingWithFiles, type Section } from './shared/section'

interface Binding {
  /** False if Windows refuses. */
  setFontLoaded(path: string, loaded: boolean): boolean
  announceFontChange(): void
}

const setLoaded = (font: string, loaded: boolean): boolean => loadAddon<Binding>().setFontLoaded(font, loaded)
const announce = (): void => loadAddon<Binding>().announceFontChange()

const loadStep = stepKind('load-font', { members: { path }, undo: (step) => setLoaded(step.path, false), announce })
const unloadStep = stepKind('unload-font', { members: { path }, undo: (step) => setLoaded(step.path, true), announce })
export const fontItem = itemKind('font', {
  members: { path, name: text, ...keyMembers },
  identity: byPath.identity,
  target: byPath.target,
  isContested: true,
})

async function unload(paths: readonly string[], transaction: Transaction): Promise<void> {
  await transaction.intend(paths.map((font) => unloadStep.of({ path: font })))
  for (const font of paths) setLoaded(font, false)
}

export const fonts: Section<never, (KeyInView & { file: DecidedFile; name: string; data: string })[]> = {
  name: 'fonts',
  steps: [loadStep, unloadStep],
  items: [fontItem],

  decide: (_, deciding) =>
    decisionOf(files, deciding).files.flatMap((file) => {
      const { entry, target } = file
      if (entry.fontInstall === undefined || !isInstalled(file)) return []
      const isAdmin = deciding.mode === 'admin'
      const key = `${isAdmin ? 'HKLM' : 'HKCU'}\\SOFTWARE\\Microsoft\\Windows NT\\CurrentVersion\\Fonts`
      const name = expandText(entry.fontInstall, deciding) + (has(entry, 'fontisnttruetype') ? '' : ' (TrueType)')
      const data = isAdmin && samePath(dirname(target), getFolderPath('fonts')) ? basename(target) : target
      addAction(deciding, { kind: 'register', target, action: 'registered', reason: `as the font ${name}` })
      return { file, key, view: osBitness(), name, data }
    }),

  async release(decided, { transaction }) {
    const old = decided.flatMap(({ file }) => (file.exists ? file.target : []))
    await unload(old, transaction)
  },

  async apply(decided, { settings, transaction }) {
    const editor = new RegistryEditor()
    for (const { file, data, ...font } of decided) {
      editor.set(font, font.name, storedValue(data))
      if (!has(file.entry, 'uninsneveruninstall')) transaction.remember(fontItem.of({ path: file.target, ...font }))
    }
    await editor.applyTo(transaction)
    const inPlace = decided.flatMap(({ file }) => (file.pending ? [] : file.target))
    await transaction.intend(inPlace.map((font) => loadStep.of({ path: font })))
    const refused = inPlace.find((font) => !setLoaded(font, true))
    if (!refused) return
    throw failure(settings, 'ERR_CORRUPT_DATA', `Windows does not take ${quoted(refused)} for a font`, refused)
  },

  obsolete: goingWithFiles(fontItem),

  uninstall: {
    async release({ installed, transaction }) {
      const ours = installed.all(fontItem).filter((font) => installed.file(font.path))
      const editor = new RegistryEditor()
      for (const font of ours) editor.set(font, font.name, undefined)
      await editor.applyTo(transaction)
      const paths = ours.map((font) => font.path)
      await unload(paths, transaction)
    },
  },
}
