import { dirname } from 'node:path'
import { literal } from '../../constants/syntax'
import { checkPath, checkText, failure, onWindows, quoted, type Call } from '../../core'
import { examine, isReadOnly, pathKey, plainFs } from '../../files'
import { hash } from '../../hash/hash'
import { checkNewText, parseIniFile, readIniFile, resolveIniPath } from '../../system/ini-file'
import { ANSI_CODE_PAGES } from '../../text/code-pages'
import { findIniKey, formatIni, type IniDocument } from '../../text/ini'
import { checkIniText, deleteIniKey, deleteIniSection, iniBytes, isBlankIni, setIniValue } from '../../text/ini-edit'
import { applyInBatches, folderSteps } from '../apply'
import { putFiles, type MadeFile } from '../apply/put-files'
import type { InstallAction } from '../call'
import { addAction, needFolder, passOver, skipped } from '../decide'
import type { Deciding, NewFolder, Outcome, Removal } from '../decide'
import { byPath, fileItem, itemKind, shapes } from '../journal'
import { checkTarget, entryOf, expandPath, expandText, flagsOf, has, type EntryHooks } from '../plan'
import type { Section } from './shared/section'

// prettier-ignore
const iniFlags = [
  'createkeyifdoesntexist', 'uninsdeleteentry', 'uninsdeletesection', 'uninsdeletesectionifempty',
] as const

/** A flag of an INI entry. */
export type IniFlag = (typeof iniFlags)[number]

/** A key to set in an INI file. Without `key` or `value` the entry only tells `uninstall` what to remove. */
export interface IniEntry extends EntryHooks {
  filename: string
  section: string
  key?: string | undefined
  value?: string | undefined
  flags?: readonly IniFlag[] | undefined
}

const uninstallFlags = iniFlags.filter((flag) => flag !== 'createkeyifdoesntexist')

const iniMembers = {
  action: shapes.oneOf(...uninstallFlags),
  path: shapes.path,
  section: shapes.text,
  name: shapes.text,
  codePage: shapes.optional(shapes.oneOf(...ANSI_CODE_PAGES)),
}
export const iniItem = itemKind('ini', {
  members: iniMembers,
  ...byPath,
  identity: ({ action, path, section, name }) =>
    `${action} ${pathKey(path)}\0${section.toLowerCase()}\0${name.toLowerCase()}`,
})
/** An INI file that an entry created. */
export const iniFileItem = itemKind('ini-file', { members: { path: shapes.path }, ...byPath })

interface Edit {
  entry: IniEntry
  target: string
  section: string
  key: string | undefined
  value: string | undefined
}

interface OpenFile {
  path: string
  document: IniDocument
  /** Of the file as it was read. `undefined` if there was none. */
  digest: string | undefined
  changed: boolean
}

/** The link stays, and the file that it leads to is edited. */
function followLink(path: string, { links }: Call): string {
  links?.check(path)
  if (examine(path)?.kind !== 'link' || !examine(path, 'follow')) return path
  return links?.resolve(path) ?? plainFs.realpathSync.native(path)
}

function editOf(entry: IniEntry, deciding: Deciding): Edit {
  const named = onWindows && !/[\\/{]/.test(entry.filename) ? literal(resolveIniPath(entry.filename)) : entry.filename
  function part(name: 'section' | 'key' | 'value'): string | undefined {
    const text = entry[name] && expandText(entry[name], deciding)
    // As in Setup, a key whose constants come out empty is no key.
    return text === undefined || (name === 'key' && text === '') ? undefined : checkIniText(text, name)
  }
  const target = followLink(checkTarget(expandPath(named, 'filename', deciding), deciding), deciding.settings)
  return { entry, target, section: part('section')!, key: part('key'), value: part('value') }
}

/** The files that a run of edits concerns, each read once. */
class OpenFiles {
  readonly #files = new Map<string, OpenFile>()

  /** `locate` says where a file's contents are. */
  constructor(
    private readonly operation: string,
    private readonly codePage: number | undefined,
    private readonly locate: (path: string) => string | undefined,
  ) {}

  #open(path: string): OpenFile {
    if (!this.#files.has(pathKey(path))) {
      const contents = this.locate(path)
      const found = contents === undefined ? undefined : readIniFile(contents, this.operation, this.codePage)
      const digest = found && hash('sha256', formatIni(found)!)
      const document = found ?? parseIniFile(Buffer.alloc(0), this.codePage)
      this.#files.set(pathKey(path), { path, document, digest, changed: false })
    }
    return this.#files.get(pathKey(path))!
  }

  edit({ entry, target, section, key, value }: Edit): Outcome {
    if (key === undefined || value === undefined) return skipped(`[${section}] has nothing to write`)
    const file = this.#open(target)
    if (has(entry, 'createkeyifdoesntexist') && findIniKey(file.document.lines, section, key) !== undefined) {
      return skipped(`[${section}] ${key} exists, and the entry has createkeyifdoesntexist`)
    }
    checkNewText(section + key + value, file, this.operation, this.codePage)
    if (!setIniValue(file.document, section, key, value)) return skipped(`[${section}] ${key} has that value`)
    file.changed = true
    return { action: 'written', reason: `[${section}] ${key} is missing or differs` }
  }

  changed(): (OpenFile & { bytes: Buffer })[] {
    return [...this.#files.values()]
      .filter(({ changed }) => changed)
      .map((file) => ({
        ...file,
        bytes: iniBytes(
          file.document,
          file.path,
          { operation: this.operation },
          !file.digest,
          this.codePage !== undefined,
        ),
      }))
  }
}

/** Gives the edited INI files. One that we made, and that is now blank, is removed instead. */
function withoutOurEntries(removal: Removal): MadeFile[] {
  const { installed, settings, toRemove, forecast } = removal
  const byFile = new Map<string, ReturnType<typeof iniItem.of>[]>()
  for (const item of installed.all(iniItem)) {
    if (!byFile.has(pathKey(item.path))) byFile.set(pathKey(item.path), [])
    byFile.get(pathKey(item.path))!.push(item)
  }
  return [...byFile].flatMap(([key, items]) => {
    const { path } = items[0]!
    const facts = examine(path)
    if (toRemove.has(key) || !facts) return []
    if (facts.kind !== 'file' || (isReadOnly(facts) && !installed.file(path)?.flags?.includes('readonly'))) {
      passOver(removal, path, `our entries stay in it, since it is ${facts.kind === 'file' ? 'read-only' : 'no file'}`)
      return []
    }
    settings.links?.check(path)
    const document = readIniFile(path, settings.operation, items.findLast((item) => item.codePage)?.codePage)
    if (!document) return []
    // Whether a section is empty shows only once the keys are gone.
    const inOrder = items.toSorted(
      (a, b) => Number(a.action.endsWith('ifempty')) - Number(b.action.endsWith('ifempty')),
    )
    const changes = inOrder.filter(({ action, section, name }) =>
      action === 'uninsdeleteentry'
        ? deleteIniKey(document, section, name)
        : deleteIniSection(document, section, action.endsWith('ifempty')),
    )
    if (changes.length === 0) return []
    if (!isBlankIni(document) || !installed.find(iniFileItem.of({ path }))) {
      forecast.scratchParentFor(path)
      return [{ path, bytes: iniBytes(document, path, settings, false), isEdit: true }]
    }
    toRemove.set(key, fileItem.of({ path }))
    return []
  })
}

export const ini: Section<IniEntry, (Edit & { action: InstallAction; newFolders: NewFolder[] })[], void, MadeFile[]> = {
  name: 'ini',
  entry: entryOf(
    { filename: checkPath, section: checkPath },
    { key: checkPath, value: checkText, flags: flagsOf(iniFlags) },
  ),
  items: [iniItem, iniFileItem],

  decide(entries, deciding) {
    const { forecast, settings } = deciding
    const preview = new OpenFiles(settings.operation, deciding.plan.codePage, (path) => forecast.fileAt(path)?.contents)
    const edits = entries.map((entry) => {
      const edit = editOf(entry, deciding)
      const { target, key, value } = edit
      const action = addAction(deciding, { kind: 'ini', target, ...preview.edit(edit) })
      if (action.action === 'written' && forecast.fileAt(target)?.readOnly) {
        throw failure(settings, 'EACCES', `${quoted(target)} is read-only`, target)
      }
      forecast.want(target)
      const writes = key !== undefined && value !== undefined
      if (writes) forecast.scratchParentFor(target)
      return { ...edit, action, newFolders: writes ? needFolder(dirname(target), deciding) : [] }
    })
    // Fails now if a file's code page lacks a character.
    preview.changed()
    return edits
  },

  apply: (edits, applying) =>
    applyInBatches(edits, applying, async (batch) => {
      const { settings, transaction } = applying
      const { codePage } = applying.plan
      await transaction.perform(batch.flatMap(({ newFolders }) => folderSteps(newFolders, false, applying)))
      const files = new OpenFiles(settings.operation, codePage, (path) => {
        // A hook, or a user, may have made a link since the decision.
        settings.links?.check(path)
        return path
      })
      for (const edit of batch) {
        const { entry, target: path, section, key } = edit
        Object.assign(edit.action, files.edit(edit))
        settings.log?.(`${edit.action.action} ${path}: ${edit.action.reason}`)
        for (const action of uninstallFlags.filter((flag) => has(entry, flag))) {
          const name = action === 'uninsdeleteentry' ? key || undefined : ''
          if (name !== undefined)
            transaction.remember(iniItem.of({ action, path, section, name, ...(codePage && { codePage }) }))
        }
      }
      const made = files.changed().map(({ path, digest, bytes }): MadeFile => {
        if (!digest) transaction.remember(iniFileItem.of({ path }))
        // If we installed the file, `uninstall` must not take this edit for one by the user.
        const item = transaction.recall(fileItem.of({ path }))
        if (digest && item?.sha256?.includes(digest))
          transaction.remember(fileItem.of({ ...item, sha256: [hash('sha256', bytes)] }))
        return { path, bytes, isEdit: true }
      })
      await putFiles(made, applying)
    }),

  obsolete(edits, deciding) {
    const idOf = (path: string, section: string, key = ''): string =>
      [pathKey(path), section, key].join('\0').toLowerCase()
    const current = new Set(
      edits.flatMap(({ target, section, key }) => [idOf(target, section), idOf(target, section, key)]),
    )
    for (const { path, section, name } of deciding.installed.all(iniItem)) {
      if (!current.has(idOf(path, section, name)))
        passOver(deciding, path, `[${section}] ${name} may hold the user's settings, so it stays until the uninstall`)
    }
    return []
  },

  uninstall: {
    choose: withoutOurEntries,
    remove: (removing, edited) => putFiles(edited, removing),
    async removeInPlace({ settings }, edited) {
      for (const { path, bytes } of edited) {
        settings.links?.check(path)
        // Emptying the file first would give up blocks that it might not get back.
        await plainFs.promises.writeFile(path, bytes, { flag: 'r+' })
        await plainFs.promises.truncate(path, bytes.length)
      }
    },
  },
}
