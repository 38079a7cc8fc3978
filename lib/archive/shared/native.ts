// Turns plans and entries into what the addon reads, and back.
import type { NativeCoder, NativeWork, Output, PipelineRequest, PipelineSource } from '../../codec/pipeline'
import { loadAddon } from '../../core/addon'
import type { JobHandle } from '../../core/job'
import { nativePatience } from '../../core/pace'
import { guardAgainstLinks } from '../../system/links'
import type { ByteRange, Coder, ReadContext } from './container'
import type { Entry, ExtractResult } from './types'

/** In the order of `EntryType` in native/archive/entry.h. */
const entryTypes = ['file', 'directory', 'symlink', 'hardlink', 'special'] as const

/** As `ExternalLinks` in native/archive/staged_writer.h. */
const externalLinkNumbers = { refuse: 0, keep: 1, skip: 2 }

export interface NativeEntry {
  path: string
  type: number
  size: number
  mtimeMs?: number | undefined
  mode?: number | undefined
  attributes?: number | undefined
  linkTarget?: string | undefined
}

/** Where decoded entries go: to an absolute directory, to JS, or, with neither, nowhere. */
export interface Target {
  directory?: string
  output?: Output
}

interface NativeTarget {
  destination: { path: string; strip: number; overwrite: boolean; inPlace: boolean; externalLinks: number } | undefined
  patience: ReturnType<typeof nativePatience>
  toJs: boolean
}

/** Which entries of a tar archive are taken: see `startUnpack` in native/binding/extract.cc. */
export type Choose = 'all' | 'ask' | 'list' | number

type Extraction = JobHandle<ExtractResult | undefined, PipelineRequest<NativeEntry>>

/** See `UnpackPlan` in native/archive/unpack.h. */
interface UnpackPlan {
  coder: NativeCoder
  again: NativeCoder | undefined
  plainFile: NativeEntry | undefined
  choose: Choose
}

interface ArchiveBinding {
  isTarHeader(block: Uint8Array): boolean
  startProbe(work: NativeWork & { coder: NativeCoder }): JobHandle<boolean, PipelineRequest>
  startUnpack(work: NativeWork & NativeTarget & UnpackPlan): Extraction
  startMembers(work: NativeWork & NativeTarget & { early: NativeCoder | undefined }): Extraction
}

export const archiveBinding = (): ArchiveBinding => loadAddon<ArchiveBinding>()

export function toNativeTarget(
  { directory, output }: Target,
  { strip = 0, overwrite = true, inPlace = false, externalLinks = 'refuse', retries, retryDelay }: ReadContext,
): NativeTarget {
  const rules = { strip, overwrite, inPlace, externalLinks: externalLinkNumbers[externalLinks] }
  return {
    destination: directory === undefined ? undefined : { path: directory, ...rules },
    patience: nativePatience({ retries, retryDelay }),
    toJs: output !== undefined,
  }
}

/** Starts a job for `target`. If this process is elevated, that follows no user's link but those on the way there. */
export function startGuarded<Job>({ directory }: Target, { operation, links }: ReadContext, start: () => Job): Job {
  if (directory === undefined) return start()
  const guard = links ?? guardAgainstLinks(operation)
  if (!links) guard?.allow(directory)
  return guard ? guard.run([directory], start) : start()
}

export function toNativeEntry(entry: Entry): NativeEntry {
  const { extractedAs: path = entry.path, type, size, mtime, mode, attributes, linkTarget } = entry
  const time = mtime?.getTime()
  const mtimeMs = Number.isNaN(time) ? undefined : time
  return { path, type: entryTypes.indexOf(type), size, mtimeMs, mode, attributes, linkTarget }
}

export function fromNativeEntry({ path, type, size, mtimeMs, mode, linkTarget }: NativeEntry): Entry {
  // A tar archive's own root is listed as ".".
  const entry: Entry = { path: path || '.', type: entryTypes[type]!, size }
  const mtime = new Date(mtimeMs ?? NaN)
  if (!Number.isNaN(mtime.getTime())) entry.mtime = mtime
  if (mode !== undefined) entry.mode = mode
  if (linkTarget !== undefined) entry.linkTarget = linkTarget
  return entry
}

/** Numbers the files and buffers that coders read. */
export class SourceTable {
  private readonly numbers = new Map<string | Uint8Array, number>()

  get sources(): PipelineSource[] {
    return [...this.numbers.keys()]
  }

  /** The number of the range's source. It throws if the range does not lie inside that. */
  numberOf({ source, offset, length }: ByteRange): number {
    source.checkRange(offset, length)
    if (!this.numbers.has(source.backing)) this.numbers.set(source.backing, this.numbers.size)
    return this.numbers.get(source.backing)!
  }

  toNativeCoder(coder: Coder): NativeCoder {
    if (coder.kind !== 'ranges') {
      const { kind, properties, size } = coder
      return { kind, inputs: coder.inputs.map((input) => this.toNativeCoder(input)), properties, size }
    }
    const ranges = coder.ranges.map((range) => ({
      source: this.numberOf(range),
      offset: range.source.start + range.offset,
      length: range.length,
    }))
    return { kind: 'ranges', ranges }
  }
}
