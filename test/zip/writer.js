// Writes zips field by field, for the shapes that no real tool makes. The ciphers here rest on node:crypto alone.
const { createCipheriv, createHmac, pbkdf2Sync } = require('node:crypto')
const { deflateRawSync } = require('node:zlib')
const { crc32 } = require('../../dist/hash/crc32')

const FULL_32 = 0xffffffff
const UNIX = 3
/** 2021-03-04 05:06:08 */
const DOS_TIME = ((41 << 9) | (3 << 5) | 4) * 0x10000 + ((5 << 11) | (6 << 5) | 4)

/** Little-endian numbers of the widths that the digits of `widths` give. */
function numbers(widths, ...values) {
  const bytes = Buffer.alloc(8 * values.length + 8)
  let at = 0
  values.forEach((value, index) => {
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), at)
    at += Number(widths[index])
  })
  return bytes.subarray(0, at)
}

const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)))
const extraField = (id, ...parts) => join(numbers('22', id, join(...parts).length), ...parts)

function zipCrypto(data, password, checkByte, seed) {
  const step = (crc, byte) => ~crc32(Uint8Array.of(byte), ~crc >>> 0) >>> 0
  let [a, b, c] = [0x12345678, 0x23456789, 0x34567890]
  function absorb(byte) {
    a = step(a, byte)
    b = (Math.imul(b + (a & 0xff), 134775813) + 1) >>> 0
    c = step(c, b >>> 24)
  }
  Buffer.from(password).forEach(absorb)
  return join(numbers('4421', seed, 0, 0, 0), [[checkByte]], data).map((byte) => {
    const key = Math.imul(c | 2, (c | 2) ^ 1) >>> 8
    absorb(byte)
    return byte ^ key
  })
}

function winZipAes(data, password, strength) {
  const keySize = 8 + 8 * strength
  const salt = Buffer.alloc(keySize / 2, data.length)
  const keys = pbkdf2Sync(password, salt, 1000, 2 * keySize + 2, 'sha1')
  const counters = Buffer.alloc(16 * Math.ceil(data.length / 16))
  for (let at = 0; at < counters.length; at += 16) counters.writeUInt32LE(at / 16 + 1, at)
  const stream = createCipheriv(`aes-${8 * keySize}-ecb`, keys.subarray(0, keySize), null).update(counters)
  const encrypted = data.map((byte, at) => byte ^ stream[at])
  const code = createHmac('sha1', keys.subarray(keySize, -2)).update(encrypted).digest()
  return join(salt, keys.subarray(-2), encrypted, code.subarray(0, 10))
}

/** Fills in all the fields that `given` does not set. */
function completed(given) {
  const { content = '', method = 0, password, aes, mode, seed = 0 } = given
  const plain = Buffer.from(content)
  const fields = { method, flags: 0, time: DOS_TIME, crc: crc32(plain), size: plain.length, extra: [], version: 20 }
  Object.assign(fields, mode === undefined ? { host: 0, attributes: 0 } : { host: UNIX, attributes: mode * 0x10000 })
  fields.data = given.packed ?? (method === 8 ? deflateRawSync(plain) : plain)
  if (password === undefined) return { ...fields, packedSize: fields.data.length, ...given }
  fields.flags = 1
  fields.data = aes
    ? winZipAes(fields.data, password, aes.strength)
    : zipCrypto(fields.data, password, fields.crc >>> 24, seed)
  if (aes) fields.extra = [extraField(0x9901, numbers('2', aes.version), 'AE', numbers('12', aes.strength, method))]
  if (aes?.version === 2) fields.crc = 0
  return { ...fields, packedSize: fields.data.length, ...given, method: aes ? 99 : method }
}

function localRecord(entry) {
  const { name, flags, method, time, crc, packedSize, size, data, descriptor, extra } = { ...entry, ...entry.local }
  const sums = descriptor ? [0, 0, 0] : [crc, packedSize, size]
  const sizes = [Buffer.from(name).length, join(extra).length]
  const header = numbers('4222444422', 0x04034b50, 20, flags | (descriptor ? 8 : 0), method, time, ...sums, ...sizes)
  const trailer = {
    signed: () => numbers('4444', 0x08074b50, crc, packedSize, size),
    bare: () => numbers('444', crc, packedSize, size),
    wide: () => numbers('4488', 0x08074b50, crc, packedSize, size),
  }[descriptor]
  return join(header, name, extra, data, trailer?.() ?? '')
}

function centralRecord(entry) {
  const { name, version, host, flags, method, time, crc, attributes, descriptor, comment = '', wide = [] } = entry
  const narrow = (field) => (wide.includes(field) ? FULL_32 : entry[field])
  const widened = extraField(1, numbers('888', ...wide.map((field) => entry[field])))
  const extra = join(entry.extra, wide.length > 0 ? widened : '')
  return join(
    numbers('411222', 0x02014b50, version, host, 20, flags | (descriptor ? 8 : 0), method),
    numbers('4444', time, crc, narrow('packedSize'), narrow('size')),
    numbers('2222244', Buffer.from(name).length, extra.length, comment.length, 0, 0, attributes, narrow('offset')),
    name,
    extra,
    comment,
  )
}

function endRecords({ count, size, start, zip64, comment = '', disk = 0, directoryDisk = disk, version = 45 }) {
  const end = (...values) => join(numbers('42222442', 0x06054b50, ...values, Buffer.from(comment).length), comment)
  if (!zip64) return end(disk, directoryDisk, count, count, size, start)
  return join(
    numbers('4822448888', 0x06064b50, 44, version, version, 0, 0, count, count, size, start),
    numbers('4484', 0x07064b50, 0, start + size, 1),
    end(0xffff, 0xffff, 0xffff, 0xffff, FULL_32, FULL_32),
  )
}

/**
 * An entry has a `name`, and may have `content`, a Unix `mode`, a `password` with `aes`, the compressed bytes as `packed`,
 * a `descriptor`, the fields that are `wide` (zip64), any field of the headers, and as `local` those that differ there.
 * The options are `prefix`, for which the offsets are adjusted, `reorder` for the directory, and the fields of the end.
 */
function buildZip(entries, { prefix = '', reorder = (records) => records, ...end } = {}) {
  const parts = [Buffer.from(prefix)]
  let start = parts[0].length
  const records = entries.map((given) => {
    const entry = { offset: start, ...completed(given) }
    parts.push(localRecord(entry))
    start += parts.at(-1).length
    return centralRecord(entry)
  })
  const directory = Buffer.concat(reorder(records))
  const last = endRecords({ count: entries.length, size: directory.length, start, ...end })
  return Buffer.concat([...parts, directory, last])
}

/** A zip of `count` empty files. It patches copies of one, which is far quicker than `buildZip`. */
function buildCrowdedZip(count, end) {
  const entry = { offset: 0, ...completed({ name: '000000' }) }
  const [local, central] = [localRecord(entry), centralRecord(entry)]
  const [locals, directory] = [local, central].map((record) => Buffer.alloc(count * record.length, record))
  for (let index = 0; index < count; index++) {
    const name = String(index).padStart(6, '0')
    locals.latin1Write(name, index * local.length + 30)
    directory.latin1Write(name, index * central.length + 46)
    directory.writeUInt32LE(index * local.length, index * central.length + 42)
  }
  return Buffer.concat([locals, directory, endRecords({ count, size: directory.length, start: locals.length, ...end })])
}

module.exports = { buildCrowdedZip, buildZip, DOS_TIME, extraField, join, numbers }
