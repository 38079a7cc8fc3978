// Inputs that take an encoder down its different paths. Each is a function of a size and a seed.
const { mixedBytes, randomBytes } = require('./random')

/** Words from a small vocabulary, some far more often than others. */
function textBytes(size, seed = 1) {
  const letters = randomBytes(4096, 'vocabulary').map((byte) => (byte < 44 ? 32 : 97 + (byte % 26)))
  const words = letters.toString('latin1').match(/\w+ /g)
  const choices = randomBytes(size, seed)
  const text = Buffer.alloc(size)
  for (let at = 0; at < size;) at += text.latin1Write(words[(choices[at] * choices[size - 1 - at]) >> 7], at)
  return text
}

/** Stretches of `first` and `second` in turn, each of up to `longest` bytes. */
function alternating(first, second, longest, seed) {
  const lengths = randomBytes(1024, seed)
  for (let at = 0, turn = 0; at < first.length; turn++) {
    const end = at + 1 + Math.floor((lengths.readUInt16LE((turn * 2) % 1024) / 65536) * longest)
    if (turn % 2) second.copy(first, at, at, end)
    at = end
  }
  return first
}

function runBytes(size, seed = 1) {
  const choices = randomBytes(size + 1, seed)
  const runs = Buffer.alloc(size)
  for (let at = 0; at < size;)
    runs.fill(choices[at] & 3, at, (at = Math.min(size, at + 1 + ((choices[at + 1] ** 2) >> 6))))
  return runs
}

/** Noise whose first quarter comes again as its last. */
function farRepeatBytes(size, seed = 1) {
  const bytes = randomBytes(size, seed)
  return bytes.copyWithin(size - (size >> 2), 0, size >> 2)
}

module.exports = {
  zeros: (size) => Buffer.alloc(size),
  runs: runBytes,
  'a short period': (size, seed = 1) => Buffer.alloc(size, randomBytes(2 + (seed % 7), seed)),
  'a long period': (size, seed = 1) => Buffer.alloc(size, randomBytes(4095 + (seed % 3), seed)),
  'two letters': (size, seed) => randomBytes(size, seed).map((byte) => 97 + (byte & 1)),
  text: textBytes,
  mixed: mixedBytes,
  noise: randomBytes,
  'noise and text': (size, seed) => alternating(randomBytes(size, seed), textBytes(size, seed), size / 4, seed),
  'a far repeat': farRepeatBytes,
}
