// Writes tar archives that no real tool would, such as those with hostile names.
const { execFileSync } = require('node:child_process')
const { toXz } = require('./compress')
const { isWindows, needProgram, skip } = require('./tools')

const typeFlags = { file: '0', hardlink: '1', symlink: '2', directory: '5' }

function header({ path, size = 0, flag = '0', target = '', mode = 0o644, mtime = 1_600_000_000 }) {
  const block = Buffer.alloc(512)
  const octal = (value, offset, length) => block.write(value.toString(8).padStart(length - 1, '0'), offset)
  block.write(path, 0, 100)
  octal(mode, 100, 8)
  if (size < 8 ** 11) {
    octal(size, 124, 12)
  } else {
    block[124] = 0x80
    block.writeBigUInt64BE(BigInt(size), 128)
  }
  octal(mtime, 136, 12)
  block.write(`        ${flag}`, 148)
  block.write(target, 157, 100)
  block.write('ustar\x0000', 257)
  octal(
    block.reduce((sum, byte) => sum + byte),
    148,
    7,
  )
  return block
}

const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 511)])

function paxHeader(records, flag = 'x') {
  const lines = Object.entries(records).map(([key, value]) => {
    const rest = Buffer.byteLength(` ${key}=${value}\n`)
    return `${rest + String(rest + String(rest).length).length} ${key}=${value}\n`
  })
  const text = Buffer.from(lines.join(''))
  return Buffer.concat([header({ path: 'pax', size: text.length, flag }), padded(text)])
}

/** Entries are `{ path, content?, type?, target?, mode?, mtime?, pax? }`, or bytes to put in as they are. */
function toTar(entries) {
  const blocks = entries.flatMap((entry) => {
    if (Buffer.isBuffer(entry)) return [entry]
    const { path, target = '', type = 'file', content = '', mode = type === 'directory' ? 0o755 : 0o644 } = entry
    const bytes = Buffer.from(content)
    const pax = { ...entry.pax }
    if (!/^[ -~]{0,100}$/.test(path)) pax.path = path
    if (!/^[ -~]{0,100}$/.test(target)) pax.linkpath = target
    const own = header({ flag: typeFlags[type], size: bytes.length, ...entry, mode })
    return [...(Object.keys(pax).length > 0 ? [paxHeader(pax)] : []), own, padded(bytes)]
  })
  return Buffer.concat([...blocks, Buffer.alloc(1024)])
}

const toTarXz = (entries, ...switches) => toXz(toTar(entries), ...switches)

function needGnuTar(context) {
  if (isWindows) skip(context, 'needs Unix modes and links')
  const tar = needProgram(context, 'tar')
  if (!execFileSync(tar, ['--version']).includes('GNU')) skip(context, 'needs GNU tar')
  return tar
}

module.exports = { header, needGnuTar, paxHeader, toTar, toTarXz }
