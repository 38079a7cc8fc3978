import type { HeaderCursor } from './header-cursor'

/** A run of the archive's bytes, counted from the end of its start header. */
export interface PackedStream {
  offset: number
  length: number
}

/** One method of a folder, with the steps or packed streams that feed it. */
export interface Step {
  /** In hex. */
  method: string
  properties: Buffer | undefined
  inputs: (Step | PackedStream)[]
  size: number
}

/** 7z's word for a solid block: a tree of steps whose output is some files, one after another. */
export interface Folder {
  /** In the order of the header. */
  steps: Step[]
  root: Step
  encrypted: boolean
  crc: number | undefined
}

/** Of a folder's steps, and of their inputs together. 7-Zip has the same bound. */
const MOST_IN_FOLDER = 64

/** The method ID of 7z's AES-256. */
export const AES = '06f10701'

const ID_SIZE = 0x0f
export const HAS_STREAM_COUNTS = 0x10
export const HAS_PROPERTIES = 0x20
const RESERVED_FLAGS = 0xc0

/** Reads one folder, all but its sizes and CRC. `takePacked` gives the archive's packed streams in turn. */
export function readFolder(cursor: HeaderCursor, takePacked: () => PackedStream): Folder {
  const { reading } = cursor
  const stepCount = cursor.number()
  if (stepCount === 0 || stepCount > MOST_IN_FOLDER) throw reading.corrupt(`has a folder of ${stepCount} methods`)

  // Inputs are numbered through the whole folder.
  const steps: Step[] = []
  const owners: Step[] = []
  while (steps.length < stepCount) {
    const { step, inputCount } = readStep(cursor)
    if (inputCount === 0 || owners.length + inputCount > MOST_IN_FOLDER) {
      throw reading.corrupt(`has a method with ${inputCount} inputs`)
    }
    steps.push(step)
    for (let left = inputCount; left > 0; left--) owners.push(step)
  }

  const feeds: (Step | PackedStream | undefined)[] = owners.map(() => undefined)
  const connect = (input: number, feed: Step | PackedStream | undefined): void => {
    if (!feed || input >= feeds.length || feeds[input] || feeds.includes(feed)) {
      throw reading.corrupt('connects the methods of a folder wrongly')
    }
    feeds[input] = feed
  }
  for (let bonds = stepCount - 1; bonds > 0; bonds--) connect(cursor.number(), steps[cursor.number()])
  const packedCount = feeds.length - (stepCount - 1)
  for (let left = packedCount; left > 0; left--) {
    connect(packedCount === 1 ? feeds.indexOf(undefined) : cursor.number(), takePacked())
  }
  owners.forEach((owner, input) => owner.inputs.push(feeds[input]!))

  // Every other step feeds exactly one input, so any that the root does not reach are in a loop.
  const root = steps.find((step) => !feeds.includes(step))!
  if (countSteps(root) !== stepCount) throw reading.corrupt('connects the methods of a folder in a loop')
  return { steps, root, encrypted: steps.some(({ method }) => method === AES), crc: undefined }
}

function readStep(cursor: HeaderCursor): { step: Step; inputCount: number } {
  const flags = cursor.byte()
  if (flags & RESERVED_FLAGS) throw cursor.reading.unsupported('alternative methods')
  // An ID is a big-endian number, so zeros in front mean nothing.
  const method =
    cursor
      .bytes(flags & ID_SIZE)
      .toString('hex')
      .replace(/^(00)+/, '') || '00'
  let inputCount = 1
  if (flags & HAS_STREAM_COUNTS) {
    inputCount = cursor.number()
    if (cursor.number() !== 1) throw cursor.reading.unsupported('a method with several outputs')
  }
  const properties = flags & HAS_PROPERTIES ? cursor.bytes(cursor.number()) : undefined
  return { step: { method, properties, inputs: [], size: 0 }, inputCount }
}

function countSteps(node: Step | PackedStream): number {
  return 'method' in node ? node.inputs.reduce((sum, input) => sum + countSteps(input), 1) : 0
}
