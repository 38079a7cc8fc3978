const { createCipheriv, createHash } = require('node:crypto')

/** Incompressible bytes, the same for the same seed. */
exports.randomBytes = function randomBytes(size, seed = 1) {
  const key = createHash('sha256').update(String(seed)).digest()
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(size))
}

/** Bytes that compress as real files do: literals, near and far matches, runs and repeated distances. */
exports.mixedBytes = function mixedBytes(size, seed = 1) {
  let state = (seed * 2654435761) >>> 0 || 1
  const below = (limit) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) % limit
  }
  const bytes = Buffer.alloc(size)
  const distances = [1, 2, 3, 4]
  for (let at = 0; at < size;) {
    const choice = below(10)
    if (choice < 4 || at < 8) {
      for (let left = 1 + below(8); left > 0 && at < size; left--) bytes[at++] = choice ? 97 + below(16) : below(256)
      continue
    }
    if (choice < 8) distances[below(4)] = 1 + below(Math.min(at, 2 << below(24)))
    const distance = distances[below(4)]
    for (let left = 1 + below(below(20) ? 12 : 400); left > 0 && at < size; left--, at++)
      bytes[at] = bytes[at - distance]
  }
  return bytes
}
