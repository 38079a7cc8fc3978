// Wraps bytes in .xz framing without compressing them: for tests that need hundreds of archives.
const { crc32 } = require('../../dist/hash/crc32')

const CHUNK = 65536
const FLAGS = Buffer.of(0, 0) // no check

function uint32(value) {
  const bytes = Buffer.alloc(4)
  bytes.writeUInt32LE(value)
  return bytes
}

const withCrc = (bytes) => Buffer.concat([bytes, uint32(crc32(bytes))])
const number = (value) => (value < 128 ? [value] : [128 + (value % 128), ...number(Math.floor(value / 128))])

function toStoredXz(data) {
  const block = [withCrc(Buffer.of(2, 0, 0x21, 1, 0, 0, 0, 0))]
  for (let offset = 0; offset < data.length; offset += CHUNK) {
    const chunk = data.subarray(offset, offset + CHUNK)
    block.push(Buffer.of(offset ? 2 : 1, (chunk.length - 1) >> 8, (chunk.length - 1) & 255), chunk)
  }
  const size = block.reduce((sum, part) => sum + part.length, 1)
  const records = [0, 1, ...number(size), ...number(data.length)]
  const index = withCrc(Buffer.from([...records, ...Array(-records.length & 3).fill(0)]))
  const footer = Buffer.concat([uint32(index.length / 4 - 1), FLAGS])
  const end = [Buffer.alloc(1 + (-size & 3)), index, uint32(crc32(footer)), footer, Buffer.from('YZ')]
  return Buffer.concat([Buffer.from('\xFD7zXZ\0', 'latin1'), withCrc(FLAGS), ...block, ...end])
}

module.exports = { toStoredXz }
