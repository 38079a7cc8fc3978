// [Files], and the entries that it adds to [Dirs] and [Run].
import { closeSync, openSync, readSync } from 'node:fs'
import { below, hasWildcard, type Facts } from '../../../files'
import { getFileVersion } from '../../../system/pe/file-version'
import type { SetupConditions, SetupDirectory, SetupFile, SetupRunEntry } from '../../setup-info'
import type { Directives } from '../sections/directives'
import { entryParser } from '../syntax/entry'
import { errorAt, factsOf, placed, placeOf, type Script } from '../syntax/script'
import { escapeBraces, shown, words } from '../syntax/values'
import { checkHarmless, describeEntry, FILES, type FileEntry } from './entry'
import { search, splitSource } from './search'
import { timeStamper } from './times'

const README_FLAGS = words('shellexec skipifdoesntexist postinstall skipifsilent runasoriginaluser nowait')

/** The compiler stores a file once, however many entries name it. So what one of them asks for, all of them get. */
interface StoredFile {
  facts: Facts
  files: SetupFile[]
  hasVersion: boolean
  hasTime: boolean
  isTouched: boolean
}

function inheritedConditions(file: SetupFile): SetupConditions {
  const { components, tasks, languages, check, minVersion, onlyBelowVersion } = file
  return { components, tasks, languages, check, beforeInstall: '', afterInstall: '', minVersion, onlyBelowVersion }
}

function readmeEntry(file: SetupFile): SetupRunEntry {
  const unset = { parameters: '', workingDir: '', runOnceId: '', statusMsg: '', verb: '', description: '', onLog: '' }
  return { filename: file.destination, ...unset, flags: [...README_FLAGS], ...inheritedConditions(file) }
}

/** Few files are programs, and this is many times quicker than asking each for its version. */
function isProgram(path: string): boolean {
  const start = Buffer.alloc(2)
  const file = openSync(path, 'r')
  try {
    readSync(file, start)
  } finally {
    closeSync(file)
  }
  return start.toString('latin1') === 'MZ'
}

class FileList {
  readonly files: SetupFile[] = []
  readonly emptyFolders: SetupDirectory[] = []
  readonly readmes: SetupRunEntry[] = []
  readonly stored = new Map<string | SetupFile, StoredFile>()

  constructor(private readonly mergesDuplicates: boolean) {}

  async addEntry(entry: FileEntry): Promise<void> {
    const { script, line, flags } = entry
    const model = describeEntry(entry)
    const [folder, name] = splitSource(model.source)
    const destName = entry.text('DestName')
    if (flags.has('external')) return this.add(entry, model, name, { destination: model.destination + destName })
    const { files, emptyFolders } = await search(entry)
    if (files.length + emptyFolders.length === 0) {
      if (flags.has('skipifsourcedoesntexist')) return script.reading.onNoSource?.(model.source, line)
      const isWildcard = hasWildcard(name)
      const sourcePath = isWildcard ? below(script.pathOf(folder, line), name) : script.pathOf(model.source, line)
      if (factsOf(sourcePath, line)?.kind === 'folder') {
        entry.fail(`${shown(model.source)} is a folder; add \\* for the files in it`)
      }
      const destination = model.destination + (destName || (isWildcard ? '' : escapeBraces(name)))
      return this.add(entry, model, name, { destination, sourcePath })
    }
    const searched = { ...model, excludes: '', flags: model.flags.filter((flag) => flag !== 'recursesubdirs') }
    await script.pacer.each(files, (match) => {
      this.add(entry, searched, match.name, {
        destination: model.destination + escapeBraces(match.folder) + (destName || escapeBraces(match.name)),
        source: folder + match.folder + match.name,
        sourcePath: match.path,
        size: match.facts?.size ?? 0,
      })
      if (match.facts) this.store(entry, this.files.at(-1)!, match.facts)
    })
    if (flags.has('dontcopy')) return
    await script.pacer.each(emptyFolders, (empty) => {
      const dir = { name: model.destination + escapeBraces(empty), attributes: 0, permissions: [], flags: [] }
      this.emptyFolders.push(placed({ ...dir, ...inheritedConditions(model) }, line))
    })
  }

  private add(entry: FileEntry, model: SetupFile, name: string, own: Partial<SetupFile>): void {
    checkHarmless(entry, model.destination, entry.text('DestName') || name)
    const file = Object.assign({ ...model }, own, { flags: [...model.flags], permissions: [...model.permissions] })
    this.files.push(placed(file, entry.line))
    if (entry.flags.has('isreadme')) this.readmes.push(placed(readmeEntry(file), entry.line))
  }

  private store({ flags }: FileEntry, file: SetupFile, facts: Facts): void {
    const key = this.mergesDuplicates ? file.sourcePath! : file
    const stored = this.stored.get(key) ?? { facts, files: [], hasVersion: false, hasTime: true, isTouched: false }
    this.stored.set(key, stored)
    stored.files.push(file)
    stored.hasVersion ||= !flags.has('ignoreversion')
    stored.hasTime &&= !flags.has('notimestamp')
    stored.isTouched ||= flags.has('touch')
  }
}

async function addVersion({ files }: StoredFile, { reading: { signal } }: Script): Promise<void> {
  const path = files[0]!.sourcePath!
  try {
    const version = isProgram(path) ? (await getFileVersion(path, { signal }))?.fileVersion : undefined
    for (const file of files) file.version = version
  } catch (error) {
    throw errorAt(placeOf(files[0]!)!, error)
  }
}

export async function readFiles(
  script: Script,
  directives: Directives,
): Promise<Pick<FileList, 'files' | 'emptyFolders' | 'readmes'>> {
  const stamp = timeStamper(directives)
  const list = new FileList(directives.isOn('MergeDuplicateFiles', !directives.isOn('DontMergeDuplicateFiles')))
  const parse = entryParser(script, FILES)
  await script.pacer.each(script.sections.linesOf('Files'), (line) => list.addEntry(parse(line)))
  await script.pacer.each([...list.stored.values()], (stored) => {
    const { facts, files, hasVersion, hasTime, isTouched } = stored
    if (hasTime) for (const file of files) file.mtime = stamp(facts.modified, isTouched)
    return hasVersion && facts.size > 0 && addVersion(stored, script)
  })
  return list
}
