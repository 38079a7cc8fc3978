// Writes unins000.dat, for the logs that no Setup of ours would write.
const { crc32 } = require('../../dist/hash/crc32')
const { dwords } = require('./pe')

const HEADER_SIZE = 448
// prettier-ignore
const types = {
  userDefined: 0x01, start: 0x10, code: 0x20, run: 0x80, tree: 0x81, file: 0x82, iniEntry: 0x84, deleteKey: 0x86,
  deleteValue: 0x89,
}

/** A string is written as UTF-16, and a Buffer as a Setup without Unicode writes its text. */
function fieldBytes(field) {
  if (typeof field === 'string')
    return [Buffer.of(0xfe), dwords((-2 * field.length) >>> 0), Buffer.from(field, 'utf16le')]
  if (field.length < 0xfd) return [Buffer.of(field.length), field]
  if (field.length <= 0xffff) return [Buffer.of(0xfd, field.length & 0xff, field.length >> 8), field]
  return [Buffer.of(0xfe), dwords(field.length), field]
}

function recordBytes([type, bits, ...fields]) {
  const data = Buffer.concat([...fields.flatMap(fieldBytes), Buffer.of(0xff)])
  const number = types[type] ?? type
  return Buffer.concat([Buffer.of(number & 0xff, number >> 8), dwords(bits, data.length), data])
}

/** Puts any bytes behind right checksums. */
function sealLog(body, recordCount, options = {}) {
  const {
    appId = 'Example',
    appName = 'Example App',
    bitness = 32,
    version = 1048,
    flags = 0,
    blockSize = 4096,
  } = options
  const blocks = []
  for (let at = 0; at < body.length; at += blockSize) {
    const block = body.subarray(at, at + blockSize)
    blocks.push(dwords(block.length, ~block.length >>> 0, crc32(block)), block)
  }
  const log = Buffer.concat([Buffer.alloc(HEADER_SIZE), ...blocks])
  log.write(`Inno Setup Uninstall Log (b)${bitness === 64 ? ' 64-bit' : ''}`)
  Buffer.from(appId).copy(log, 64)
  Buffer.from(appName).copy(log, 192)
  dwords(version, recordCount, log.length, flags).copy(log, 320)
  return sealHeader(log)
}

function sealHeader(log) {
  log.writeUInt32LE(crc32(log.subarray(0, HEADER_SIZE - 4)), HEADER_SIZE - 4)
  return log
}

/** A record is `[type, bits, ...fields]`. */
const bodyOf = (records) => Buffer.concat(records.map(recordBytes))
const buildLog = (records, options) => sealLog(bodyOf(records), records.length, options)

module.exports = { bodyOf, buildLog, sealHeader, sealLog }
