const fs = require('node:fs')
const { buildVersionedPe } = require('../support/pe')

/** An even second, since Setup's compiler rounds to those. */
const TIME = 1_600_000_000

/**
 * Writes a file for the replacement rules. `description` is its minor version or `none`, then any of `other` (contents),
 * `earlier` or `later` (time), and `readonly`.
 */
function writeCandidate(path, description) {
  const [version, ...words] = description.split(' ')
  const image = version === 'none' ? Buffer.alloc(600, 'plain ') : buildVersionedPe({ fileVersion: `1.${version}.0.0` })
  fs.writeFileSync(path, Buffer.concat([image, Buffer.from(words.includes('other') ? 'other' : 'usual')]))
  const time = TIME + (words.includes('later') ? 100 : words.includes('earlier') ? -100 : 0)
  fs.utimesSync(path, time, time)
  if (words.includes('readonly')) fs.chmodSync(path, 0o444)
}

module.exports = { writeCandidate }
