// Writes the archives that 7-Zip will not: odd but valid ones, and damaged ones whose CRCs are right.
const { deflateRawSync } = require('node:zlib')
const { crc32 } = require('../../dist/hash/crc32')

/** Joins buffers, hex strings, lists, and numbers in the header's encoding. `undefined` and `false` are left out. */
function bytes(...parts) {
  const encode = (part) => {
    if (typeof part === 'string') return Buffer.from(part.replaceAll(' ', ''), 'hex')
    if (Buffer.isBuffer(part)) return part
    return part < 0x80 ? Buffer.of(part) : Buffer.concat([Buffer.of(0xff), uint64(part)])
  }
  const present = parts.flat(Infinity).filter((part) => part !== undefined && part !== false)
  return Buffer.concat(present.map(encode))
}

function uint64(value) {
  const encoded = Buffer.alloc(8)
  encoded.writeBigUInt64LE(BigInt(value))
  return encoded
}

const uint32 = (value) => uint64(value).subarray(0, 4)
const sized = (...parts) => [bytes(parts).length, parts]

function flags(values) {
  const packed = Buffer.alloc(Math.ceil(values.length / 8))
  values.forEach((value, index) => (packed[index >> 3] |= value ? 0x80 >> (index % 8) : 0))
  return packed
}

/** A whole archive around packed data and a header. */
function frame(data, header) {
  const location = bytes(uint64(data.length), uint64(header.length), uint32(crc32(header)))
  return bytes('377abcaf271c 0004', uint32(crc32(location)), location, data, header)
}

/** The data and the header of an archive. */
function unframe(archive) {
  const end = 32 + Number(archive.readBigUInt64LE(12))
  return { data: archive.subarray(32, end), header: archive.subarray(end) }
}

/** A folder of one method. */
const method = (id, properties) => [1, bytes(id).length | (properties ? 0x20 : 0), id, properties && sized(properties)]

/**
 * An archive with a folder for each file that has `data`. A file may give its `folder`, that folder's `sizes`, its
 * `packed` bytes and `attributes`. Without data it is a directory, an `empty` file or an `anti` item.
 */
function archiveOf(files) {
  const stored = files.filter(({ data }) => data)
  const others = files.filter(({ data }) => !data)
  const packed = stored.map((file) => file.packed ?? file.data)
  const streams = [
    ['04', '06', 0, stored.length, '09', packed.map(({ length }) => length), '00'],
    ['07 0b', stored.length, '00', stored.map(({ folder }) => folder ?? method('00'))],
    ['0c', stored.map(({ sizes, data }) => sizes ?? data.length)],
    ['0a 01', stored.map(({ data }) => uint32(crc32(data))), '00 00'],
  ]
  const attributes = files.map((file) => file.attributes !== undefined && uint32(file.attributes))
  const records = [
    ['0e', sized(flags(files.map(({ data }) => !data)))],
    ['0f', sized(flags(others.map(({ empty }) => empty)))],
    ['10', sized(flags(others.map(({ anti }) => anti)))],
    ['11', sized('00', Buffer.from(files.map(({ name }) => `${name}\0`).join(''), 'utf16le'))],
    ['15', sized('00', flags(attributes), '00', attributes)],
  ]
  return frame(bytes(packed), bytes('01', streams, '05', files.length, records, '00 00'))
}

/** An archive whose header is deflated, and claims to have `size` bytes. */
function withEncodedHeader(header, size = header.length) {
  const packed = deflateRawSync(header)
  return frame(packed, bytes('17 06 00 01 09', packed.length, '00 07 0b 01 00', method('040108'), '0c', size, '00 00'))
}

const unixMode = (mode) => mode * 0x10000 + 0x8000

module.exports = { bytes, uint32, sized, frame, unframe, method, archiveOf, withEncodedHeader, unixMode }
