// Writes the headers that lib/archive/sevenzip reads.
import type { Pacer } from '../../core/pace'
import { crc32 } from '../../hash/crc32'
import { HAS_UNIX_MODE } from '../sevenzip/files'
import { HAS_PROPERTIES, HAS_STREAM_COUNTS, type PackedStream, type Step } from '../sevenzip/folder'
import { Tag } from '../sevenzip/header-cursor'
import { SIGNATURE } from '../sevenzip/start-header'
import { ByteBuilder } from './byte-builder'
import { windowsTimeOf, type Item } from './item'
import { storedAttributesOf } from './modes'

/** A folder, and the sizes and CRCs of the files in it. */
export interface WrittenFolder {
  root: Step
  sizes: number[]
  crcs: Uint32Array
}

const VERSION = Uint8Array.of(0, 4)
const ALL_PRESENT = 1
const INLINE = 0

class HeaderBuilder extends ByteBuilder {
  /** The inverse of `HeaderCursor.number`. */
  number(value: number): this {
    if (value < 0x80) return this.byte(value)
    let extra = 1
    while (value >= 2 ** (7 * (extra + 1))) extra++
    this.byte(((0xff00 >> extra) & 0xff) | Math.floor(value / 2 ** (8 * extra)))
    for (let index = 0; index < extra; index++) this.byte(Math.floor(value / 2 ** (8 * index)) % 256)
    return this
  }

  record(tag: number, content: Uint8Array): this {
    return this.byte(tag).number(content.length).bytes(content)
  }
}

const isStep = (node: Step | PackedStream): node is Step => 'method' in node

/** Inputs come before what they feed, and the last input first. The small decoder of 7-Zip's stubs knows no other order. */
const stepsOf = (step: Step): Step[] => [...step.inputs.filter(isStep).toReversed().flatMap(stepsOf), step]

const inputsOf = (root: Step): (Step | PackedStream)[] => stepsOf(root).flatMap(({ inputs }) => inputs)

const packedStreamsOf = (root: Step): PackedStream[] =>
  inputsOf(root)
    .filter((input): input is PackedStream => !isStep(input))
    .toSorted((a, b) => a.offset - b.offset)

function writeFolder(header: HeaderBuilder, root: Step): void {
  const [steps, inputs, packed] = [stepsOf(root), inputsOf(root), packedStreamsOf(root)]
  header.number(steps.length)
  for (const { method, properties, inputs: feeds } of steps) {
    const id = Buffer.from(method, 'hex')
    header.byte(id.length | (feeds.length > 1 ? HAS_STREAM_COUNTS : 0) | (properties?.length ? HAS_PROPERTIES : 0))
    header.bytes(id)
    if (feeds.length > 1) header.number(feeds.length).number(1)
    if (properties?.length) header.number(properties.length).bytes(properties)
  }
  steps.slice(0, -1).forEach((step, index) => header.number(inputs.indexOf(step)).number(index))
  if (packed.length > 1) for (const stream of packed) header.number(inputs.indexOf(stream))
}

/** Where the folders lie and how they are coded. The caller ends the list of folders. */
function writeFolders(header: HeaderBuilder, roots: Step[]): void {
  const packed = roots.flatMap(packedStreamsOf)
  header.byte(Tag.packedStreams).number(packed[0]!.offset).number(packed.length).byte(Tag.sizes)
  for (const { length } of packed) header.number(length)
  header.byte(Tag.end).byte(Tag.folders).byte(Tag.folderList).number(roots.length).byte(INLINE)
  for (const root of roots) writeFolder(header, root)
  header.byte(Tag.outputSizes)
  for (const { size } of roots.flatMap(stepsOf)) header.number(size)
}

async function writeStreams(header: HeaderBuilder, folders: WrittenFolder[], pacer: Pacer): Promise<void> {
  writeFolders(
    header.byte(Tag.mainStreams),
    folders.map(({ root }) => root),
  )
  header.byte(Tag.end).byte(Tag.substreams)
  if (folders.some(({ sizes }) => sizes.length > 1)) {
    header.byte(Tag.substreamCounts)
    for (const { sizes } of folders) header.number(sizes.length)
    header.byte(Tag.sizes)
    // The last file takes what is left of its folder.
    for (const { sizes } of folders) await pacer.repeat(sizes.length - 1, (index) => void header.number(sizes[index]!))
  }
  header.byte(Tag.crcs).byte(ALL_PRESENT)
  for (const { crcs } of folders) header.bytes(new Uint8Array(crcs.buffer, crcs.byteOffset, crcs.byteLength))
  header.byte(Tag.end).byte(Tag.end)
}

function flagsOf(count: number, isSet: (index: number) => boolean): Uint8Array {
  const flags = new Uint8Array(Math.ceil(count / 8))
  for (let index = 0; index < count; index++) if (isSet(index)) flags[index >>> 3]! |= 0x80 >> (index & 7)
  return flags
}

/** The list of entries: those without data, and then those with, in the order of `folders`. */
export async function plainHeader(
  folders: WrittenFolder[],
  empty: Item[],
  withData: Item[],
  pacer: Pacer,
): Promise<Buffer> {
  const header = new HeaderBuilder().byte(Tag.header)
  if (folders.length > 0) await writeStreams(header, folders, pacer)
  const items = empty.concat(withData)
  header.byte(Tag.files).number(items.length)
  const isEmptyFile = (index: number): boolean => empty[index]!.type === 'file'
  if (empty.length > 0)
    header.record(
      Tag.emptyStreams,
      flagsOf(items.length, (index) => index < empty.length),
    )
  if (empty.some(({ type }) => type === 'file')) header.record(Tag.emptyFiles, flagsOf(empty.length, isEmptyFile))

  const names = new ByteBuilder().byte(INLINE)
  const times = new ByteBuilder().byte(ALL_PRESENT).byte(INLINE)
  const attributes = new ByteBuilder().byte(ALL_PRESENT).byte(INLINE)
  await pacer.each(items, (item) => {
    names.utf16(item.path).uint16(0)
    times.uint64(windowsTimeOf(item.time))
    attributes.uint32(storedAttributesOf(item) + HAS_UNIX_MODE)
  })
  header.record(Tag.names, names.finish())
  header.record(Tag.modifiedTimes, times.finish())
  header.record(Tag.attributes, attributes.finish())
  return header.byte(Tag.end).byte(Tag.end).finish()
}

/** Tells how to decode the list of entries, which is the one file of `folder`. */
export function encodedHeader({ root, crcs }: WrittenFolder): Buffer {
  const header = new HeaderBuilder().byte(Tag.encodedHeader)
  writeFolders(header, [root])
  return header.byte(Tag.crcs).byte(ALL_PRESENT).uint32(crcs[0]!).byte(Tag.end).byte(Tag.end).finish()
}

/** `offset` is that of `header`, from the end of the start header. */
export function startHeader(offset: number, header: Uint8Array): Buffer {
  const location = new ByteBuilder().uint64(offset).uint64(header.length).uint32(crc32(header)).finish()
  return new ByteBuilder().bytes(SIGNATURE).bytes(VERSION).uint32(crc32(location)).bytes(location).finish()
}
