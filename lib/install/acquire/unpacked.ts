// The folders into which the payload and the archives of `extractarchive` entries are unpacked.
import { basename, join } from 'node:path'
import type { ArchiveOptions } from '../../archive'
import { InnoNativeError, Pacer, quoted } from '../../core'
import { below, list, type ListedItem } from '../../files'
import { hashTree } from '../../hash/files'
import { STATE_FOLDER } from '../journal'
import type { Acquiring } from './acquiring'
import { expandSecret } from './downloads'
import type { IndexedFiles } from './indexed'
import { Selection, take, type SourceEntry, type SourceItem } from './sources'
import { unpack } from './unpack'

export interface UnpackedFolder {
  folder: string
  items: ListedItem[]
}

/** The file that an `extractarchive` entry names, and what the user calls it: a path or a URL. */
export interface ArchiveFile {
  path: string
  label: string
  /** Unless it has been checked already. */
  sha256?: string | undefined
}

/** A reader names its source, which here is a scratch file, or else says nothing of which archive is at fault. */
function naming(error: unknown, { path, label }: ArchiveFile): unknown {
  if (!(error instanceof InnoNativeError)) return error
  const message = `Cannot unpack ${quoted(label)}: ${error.message.replaceAll(path, () => label)}`
  const stack = error.stack?.replace(error.message, () => message)
  return Object.assign(error, { message, stack }, (error.path ?? path) === path && { path: label })
}

export class UnpackedFolders {
  readonly all: UnpackedFolder[] = []
  readonly #byArchive = new Map<string, UnpackedFolder>()
  readonly #digests = new Map<string, string>()
  #hashing: Promise<unknown> = Promise.resolve()

  constructor(private readonly acquiring: Acquiring) {}

  async #add(folder: string): Promise<UnpackedFolder> {
    const { settings, dryRun, background } = this.acquiring
    const { signal, threads } = settings
    // Other cores hash while this thread goes on. What this misses is hashed while staging, where a failure counts.
    const hash = async (): Promise<void> => {
      const hashed = await hashTree('sha256', folder, { signal, threads }).catch(() => [])
      for (const { path, digest } of hashed) this.#digests.set(below(folder, path), digest)
    }
    if (!dryRun) background.push((this.#hashing = this.#hashing.then(hash)))
    this.all.push({ folder, items: await list(folder, settings, { recursive: true, unlock: true }) })
    return this.all.at(-1)!
  }

  /** Decodes the payload, once, and as far as possible only what the selections take, and the `indexed` files. */
  async unpackPayload(selections: readonly Selection[], indexed: IndexedFiles | undefined): Promise<UnpackedFolder> {
    const { plan, skipped } = this.acquiring
    const folder = join(await this.acquiring.scratchFolder(), 'payload')
    const left = await unpack(plan.payload!, plan.payloadOptions ?? {}, selections, folder, this.acquiring, indexed)
    for (const { path, reason } of left) skipped.push({ target: path, reason: `in the payload: ${reason}` })
    return this.#add(folder)
  }

  async #unpackArchive(archive: ArchiveFile, options: ArchiveOptions): Promise<UnpackedFolder> {
    const folder = join(await this.acquiring.scratchFolder(), `archive-${this.all.length}`)
    const left = await unpack(archive.path, options, undefined, folder, this.acquiring).catch((error) => {
      throw naming(error, archive)
    })
    const unpacked = await this.#add(folder)
    for (const { name } of unpacked.items)
      if (basename(name) === STATE_FOLDER) left.push({ path: name, reason: 'the name is reserved for the journal' })
    for (const { path, reason } of left)
      this.acquiring.skipped.push({ target: path, reason: `in ${quoted(archive.label)}: ${reason}` })
    return unpacked
  }

  /** All that the archive holds, less the entry's `excludes`. Entries that unpack it alike share one copy. */
  async contentsOf(archive: ArchiveFile, entry: SourceEntry): Promise<SourceItem[]> {
    const { settings } = this.acquiring
    const { extractArchivePassword: secret, extractArchiveOptions, excludes } = entry
    const password = secret && expandSecret(secret, 'extractArchivePassword', this.acquiring)
    const options = { ...extractArchiveOptions, password: password || undefined, sha256: archive.sha256 }
    const flags = ['recursesubdirs', 'createallsubdirs', 'skipifsourcedoesntexist']
    const selection = new Selection({ source: '*', excludes, flags }, true, '', '*', options.externalLinks === 'keep')
    const key = JSON.stringify([archive.path, options])
    const unpacked = this.#byArchive.get(key) ?? (await this.#unpackArchive(archive, options))
    this.#byArchive.set(key, unpacked)
    return take(selection, unpacked.folder, unpacked.items, this.acquiring, new Pacer(settings.signal))
  }

  /** Ends once those of the sources that lie in these folders have their digests. */
  async noteDigests(ofEntries: readonly SourceItem[][]): Promise<void> {
    await this.#hashing
    for (const sources of ofEntries) for (const source of sources) source.sha256 ??= this.#digests.get(source.path)
  }
}
