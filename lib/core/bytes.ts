/** A view of a caller's bytes, or nothing if they have been detached or shrunk since the call began. */
export function rangeIfPresent(bytes: Uint8Array, offset: number, length: number): Uint8Array | undefined {
  // Not by `bytes.length`: Node 20's optimised code can still report the length from before a detach.
  try {
    const range = bytes.subarray(offset, offset + length)
    return range.length === length ? range : undefined
  } catch {
    return undefined
  }
}
