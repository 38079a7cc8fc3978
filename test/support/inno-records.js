// Writes records by the reader's own tables. That cannot prove a table right: the real compilers, the sample files and
// innoextract do. It makes installers of any version, odd and damaged ones too, on a machine with no compiler.
const { encode } = require('iconv-lite')
const fields = require('../../dist/archive/inno/fields')
const { dwords } = require('./pe')

const counted = (bytes) => Buffer.concat([dwords(bytes.length), bytes])

const encodeText = (text, codePage) => (codePage ? encode(text, `cp${codePage}`) : Buffer.from(text, 'utf16le'))

const readBack = (field, bytes) => field.read(new fields.Cursor(bytes, { operation: 'test' }))

function writeField(field, value, codePage) {
  if (field === fields.text || field === fields.blob) {
    return counted(Buffer.isBuffer(value) ? value : encodeText(value ?? '', codePage))
  }
  const bytes = Buffer.alloc(field.size)
  if (Buffer.isBuffer(value)) {
    value.copy(bytes)
  } else if (Array.isArray(value)) {
    for (let bit = 0; bit < 8 * field.size; bit++) {
      const alone = Buffer.alloc(field.size)
      alone[bit >> 3] = 1 << (bit & 7)
      if (value.includes(readBack(field, alone)[0])) bytes[bit >> 3] |= alone[bit >> 3]
    }
  } else if (typeof value === 'string') {
    while (readBack(field, bytes) !== value) bytes[0]++
  } else if (value !== undefined) {
    Buffer.from(BigInt64Array.of(BigInt(value)).buffer).copy(bytes)
  }
  return bytes
}

/** Fields that `record` lacks are empty or zero. */
function writeRecord(table, record, version, codePage) {
  const rows = table.filter(([, , when]) => when?.(version) ?? true)
  return Buffer.concat(
    rows.map(([name, field]) =>
      writeField(typeof field === 'function' ? field(version) : field, record[name], codePage),
    ),
  )
}

module.exports = { encodeText, writeRecord }
