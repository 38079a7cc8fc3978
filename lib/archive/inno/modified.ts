// A widespread modified compiler writes one more byte before the header's flags, under the official version's name.
import { hasCode } from '../../core/errors'
import type { Cursor } from './fields'
import { between, type DataVersion } from './version'

/** Reads the header and all lists of the first block as one version has them, and tells where they end. */
type Trial = (version: DataVersion) => Promise<Cursor>

async function fitsExactly(version: DataVersion, readRecords: Trial): Promise<boolean> {
  try {
    const cursor = await readRecords(version)
    // The rest is pictures and DLLs, each after its length. There are few, and the last ends where the block does.
    for (let count = 0; count < 16 && cursor.remaining > 0; count++) cursor.takeCounted()
    return cursor.remaining === 0
  } catch (error) {
    if (hasCode(error, 'ERR_CORRUPT_DATA')) return false
    throw error
  }
}

/** The modified layout counts only if it fits the block to the last byte, and the official one does not. */
export async function settleLayout(official: DataVersion, readRecords: Trial): Promise<DataVersion> {
  if (!between('5.3.10', '5.5.6')(official)) return official
  const modified = { ...official, modified: true }
  // On an official installer this one fails at the first record, so it costs nothing.
  return (await fitsExactly(modified, readRecords)) && !(await fitsExactly(official, readRecords)) ? modified : official
}
