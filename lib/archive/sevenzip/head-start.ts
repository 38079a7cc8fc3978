import { hasCode } from '../../core/errors'
import type { Coders } from './coders'
import type { Folder, PackedStream, Step } from './folder'
import type { Reading } from './reading'
import type { Volumes } from './volumes'

/** A smaller one is decoded in less time than the list of files takes. */
const SMALLEST_EARLY_FOLDER = 1 << 20

const packedSize = (node: Step | PackedStream): number =>
  'method' in node ? node.inputs.reduce((sum, input) => sum + packedSize(input), 0) : node.length

/** Has the folder that takes longest decoded while the list of files is parsed. See `ReadContext.startEarly`. */
export async function startLargestFolder(
  folders: Folder[],
  volumes: Volumes,
  coders: Coders,
  reading: Reading,
): Promise<void> {
  const { context, pacer } = reading
  if (!context.startEarly || volumes.isSplit) return
  let largest: Folder | undefined
  await pacer.each(folders, (folder) => {
    if (!largest || packedSize(folder.root) > packedSize(largest.root)) largest = folder
  })
  if (!largest || largest.encrypted) return
  // It starts before the memory is shared out among the folders, so it must be one that takes little of it.
  const { size } = largest.root
  if (size < SMALLEST_EARLY_FOLDER || size > Math.min(context.maxOutputSize, context.memoryLimit / 8)) return
  try {
    context.startEarly((await coders.of([largest], reading))[0]!)
  } catch (error) {
    // `describe` reports it, unless the rest of the header has a worse fault.
    if (!hasCode(error, 'ERR_UNSUPPORTED')) throw error
  }
}
