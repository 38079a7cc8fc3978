// The plan's file entries: one for each file, so that the plan holds exactly what niminst would have taken.
import { posix } from 'node:path'
import { onWindows, quoted, type Pacer } from '../../../core'
import { below, pathKey } from '../../../files'
import type { Skipped } from '../../call'
import type { FileEntry } from '../../sections/table'
import { literal } from '../texts'
import type { Destination, Layout } from './layout'
import { skippedAt, type Project } from './project'
import type { FileSearch } from './search'

export class Placement {
  /** By target. */
  private readonly placed = new Map<string, { path: string; entry: FileEntry }>()

  constructor(
    private readonly search: FileSearch,
    private readonly skipped: Skipped[],
  ) {}

  get entries(): FileEntry[] {
    return Array.from(this.placed.values(), ({ entry }) => entry)
  }

  /** Relative to the root. */
  get paths(): string[] {
    return Array.from(this.placed.values(), ({ path }) => path)
  }

  /** Of two files for one target the later wins, as it does when a script copies both. */
  add(path: string, { folder, keep, flags = [] }: Destination): void {
    const target = `${folder}/${literal(keep(path))}`
    const earlier = this.placed.get(pathKey(target))?.path
    if (earlier !== undefined && pathKey(earlier) !== pathKey(path))
      this.skipped.push({ target: earlier, reason: `${quoted(path)} goes to the same place` })
    const source = literal(below(this.search.root, path))
    const entry: FileEntry = { source, destDir: posix.dirname(target), flags: ['external', 'ignoreversion', ...flags] }
    this.placed.set(pathKey(target), { path, entry })
  }

  async addSections({ files }: Project, { sections }: Layout, pacer: Pacer): Promise<void> {
    await pacer.each(files, async (setting) => {
      const { section, value } = setting
      const destination = sections[section]
      if (!destination) {
        const reason = `${quoted(value)} of [${section}] is ${onWindows ? 'not for' : 'only for'} Windows`
        return void this.skipped.push(skippedAt(setting, reason))
      }
      await pacer.each(await this.search.find(setting, section), (path) => {
        this.add(path, destination)
        if (section !== 'UnixBin' || this.search.factsOf(path)!.mode & 0o100) return
        this.skipped.push({ target: path, reason: "it is installed with its source's mode, which is not executable" })
      })
    })
  }

  /** What one key has passed over, another may have named. */
  reportLeftOut(): void {
    const taken = new Set(this.paths.map(pathKey))
    for (const [target, reason] of this.search.leftOut) {
      if (!taken.has(pathKey(target))) this.skipped.push({ target, reason })
    }
  }
}
