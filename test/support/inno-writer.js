// Assembles an installer of any setup data version. It has no program code. See inno-records.js for what it can prove.
const { createHash, pbkdf2Sync } = require('node:crypto')
const { writeFileSync } = require('node:fs')
const { deflateSync } = require('node:zlib')
const { digestAlgorithm, ENCRYPTION_HEADER, HEADER } = require('../../dist/archive/inno/header-record')
const tables = require('../../dist/archive/inno/records')
const { since } = require('../../dist/archive/inno/version')
const { crc32 } = require('../../dist/hash/crc32')
const { filterAllCalls, filterNearCalls, saltedRc4, storedLzma2, xChaCha20 } = require('./inno-coding')
const { encodeText, writeRecord } = require('./inno-records')
const { buildPe, dwords } = require('./pe')
const { randomBytes } = require('./random')

/** In the order of the file. */
const SECTIONS = [
  ['languages', 'languageCount', tables.LANGUAGE],
  ['messages', 'messageCount', tables.MESSAGE],
  ['permissions', 'permissionCount', tables.PERMISSION],
  ['types', 'typeCount', tables.TYPE],
  ['components', 'componentCount', tables.COMPONENT],
  ['tasks', 'taskCount', tables.TASK],
  ['dirs', 'dirCount', tables.DIRECTORY],
  ['files', 'fileCount', tables.FILE],
  ['icons', 'iconCount', tables.ICON],
  ['ini', 'iniCount', tables.INI],
  ['registry', 'registryCount', tables.REGISTRY],
  ['installDelete', 'installDeleteCount', tables.DELETE],
  ['uninstallDelete', 'uninstallDeleteCount', tables.DELETE],
  ['run', 'runCount', tables.RUN],
  ['uninstallRun', 'uninstallRunCount', tables.RUN],
]
const COMPRESSORS = { none: (data) => data, zip: deflateSync, lzma2: storedLzma2 }
const FILE_TIME = new Date('2021-03-04T05:06:07.890Z')

const withCrc = (bytes) => Buffer.concat([dwords(crc32(bytes)), bytes])
const word = (value, isWide) => (isWide ? dwords(value, value / 2 ** 32) : dwords(value))

function makeLock(version, password) {
  if (!since('6.4.0')(version)) {
    const algorithm = digestAlgorithm(version)
    const salt = randomBytes(8, 'salt')
    const passwordTest = createHash(algorithm).update('PasswordCheckHash').update(salt).update(password).digest()
    const encrypt = (data, _, offset) => saltedRc4(algorithm, randomBytes(8, offset), password, data)
    return { fields: { salt, passwordTest }, encrypt }
  }
  const fields = { salt: randomBytes(16, 'salt'), iterations: 3, nonce: randomBytes(24, 'nonce') }
  const key = pbkdf2Sync(password, fields.salt, fields.iterations, 32, 'sha256')
  function encrypt(data, slice, offset) {
    const place = dwords(offset, 0, slice)
    return xChaCha20(
      key,
      fields.nonce.map((byte, index) => byte ^ (place[index] ?? 0)),
      data,
    )
  }
  return { fields: { ...fields, passwordTest: encrypt(Buffer.alloc(4), -1, 0) }, encrypt }
}

function filterCalls(data, version) {
  return since('5.2.0')(version)
    ? filterNearCalls(data, { invertsTopByte: since('5.3.9')(version) })
    : filterAllCalls(data)
}

/** The chunks one after another, and a location for each file that has `data`. */
function writeChunks({ files, solid, compression, sliceSize }, version, lock) {
  const held = files.filter((file) => file.data !== undefined)
  const sliceHeader = sliceSize ? (since('6.5.2')(version) ? 16 : 12) : 0
  const sliceAt = (position) => (sliceSize ? Math.floor(position / sliceSize) : 0)
  const chunks = []
  const locations = []
  let position = 0
  for (const group of solid ? [held] : held.map((file) => [file])) {
    const contents = group.map(({ data, isCode }) => (isCode ? filterCalls(data, version) : Buffer.from(data)))
    const firstSlice = sliceAt(position)
    const chunkOffset = position - firstSlice * (sliceSize ?? 0) + sliceHeader
    const packed = COMPRESSORS[compression](Buffer.concat(contents))
    const encrypted = lock && !group[0].isPlain
    chunks.push(
      Buffer.concat([Buffer.from('zlb\x1a'), encrypted ? lock.encrypt(packed, firstSlice, chunkOffset) : packed]),
    )
    position += chunks.at(-1).length
    let offsetInChunk = 0
    for (const [index, { data, isCode, stored }] of group.entries()) {
      locations.push({
        ...{ firstSlice, lastSlice: sliceAt(position - 1), chunkOffset, chunkSize: packed.length },
        ...{ offsetInChunk, size: contents[index].length },
        digest: createHash(digestAlgorithm(version)).update(data).digest(),
        time: (BigInt(FILE_TIME.getTime()) + 11_644_473_600_000n) * 10_000n,
        flags: [
          'timeInUtc',
          compression !== 'none' && 'compressed',
          encrypted && 'encrypted',
          isCode && 'callsFiltered',
        ],
        ...stored,
      })
      offsetInChunk += contents[index].length
    }
  }
  let next = 0
  const records = files.map((file) => ({ location: file.data === undefined ? -1 : next++, ...file }))
  return { data: Buffer.concat(chunks), locations, records }
}

function frameBlock(bytes, version) {
  const pieces = []
  for (let at = 0; at < bytes.length; at += 4096) pieces.push(withCrc(bytes.subarray(at, at + 4096)))
  const stored = Buffer.concat(pieces)
  return Buffer.concat([withCrc(Buffer.concat([word(stored.length, since('6.7.0')(version)), Buffer.of(0)])), stored])
}

function writeHeaders(plan, version, lock, locations) {
  const { codePage, compression, encryptHeaders, editBlock = (bytes) => bytes } = plan
  const write = (table, record) => writeRecord(table, { permission: -1, ...record }, version, codePage)
  const lockFields = { ...lock?.fields, ...plan.lock }
  const header = {
    ...{
      appName: 'Sample',
      baseName: 'setup',
      slicesPerDisk: 1,
      compression,
      locationCount: locations.length,
    },
    ...Object.fromEntries(SECTIONS.map(([name, count]) => [count, plan[name]?.length])),
    options: lock ? ['Password', 'Encryption'] : [],
    ...lockFields,
    ...plan.header,
  }
  const records = SECTIONS.flatMap(([name, , table]) => (plan[name] ?? []).map((record) => write(table, record)))
  // No pictures, and an empty DLL for each that Setup would need.
  const extras = 2 + Number(compression === 'zip') + Number(Boolean(lock) && !since('6.4.0')(version))
  const blocks = [
    Buffer.concat([write(HEADER, header), ...records, Buffer.alloc(4 * extras)]),
    Buffer.concat(locations.map((location) => write(tables.LOCATION, location))),
  ].map((block, index) => editBlock(block, index))
  const id =
    plan.id ?? `Inno Setup Setup Data (${version.name})${version.unicode && !since('6.3.0')(version) ? ' (u)' : ''}`
  const encryption = encryptHeaders ? 'full' : lock ? 'files' : 'none'
  return Buffer.concat([
    Buffer.concat([Buffer.from(id, 'latin1')], 64),
    since('6.5.0')(version) ? withCrc(write(ENCRYPTION_HEADER, { encryption, ...lockFields })) : Buffer.alloc(0),
    ...blocks.map((block, index) => frameBlock(encryptHeaders ? lock.encrypt(block, -2 - index, 0) : block, version)),
  ])
}

function writeLoader(version, data, headers, { is64Bit }) {
  const start = 0x400
  const [total, headersAt, dataAt] = [
    start + (data?.length ?? 0) + headers.length,
    start + (data?.length ?? 0),
    data ? start : 0,
  ]
  const sealed = (magic, ...parts) => {
    const table = Buffer.concat([Buffer.from(magic, 'latin1'), ...parts])
    return Buffer.concat([table, dwords(crc32(table))])
  }
  if (!since('5.1.7')(version)) {
    const stub = Buffer.concat([Buffer.from('MZ'.padEnd(0x30, '\0') + 'Inno'), dwords(total, ~total)], start)
    return Buffer.concat([
      stub,
      data ?? Buffer.alloc(0),
      headers,
      sealed('rDlPtS07\x87eVx', dwords(total, 0, 0, 0, headersAt, dataAt)),
    ])
  }
  const offsets = since('6.5.0')(version)
    ? dwords(2, total, 0, 0, 0, 0, 0, headersAt, 0, dataAt, 0, 0)
    : dwords(1, total, 0, 0, 0, headersAt, dataAt)
  const stub = buildPe(
    { type: 10, id: 11111, byLanguage: { 0: sealed('rDlPtS\xcd\xe6\xd7\x7b\x0b\x2a', offsets) } },
    { is64Bit },
  )
  return Buffer.concat([stub, data ?? Buffer.alloc(0), headers])
}

function cutSlices(data, sliceSize, version) {
  const isWide = since('6.5.2')(version)
  return Array.from({ length: Math.ceil(data.length / sliceSize) }, (_, index) => {
    const piece = data.subarray(index * sliceSize, (index + 1) * sliceSize)
    return Buffer.concat([
      Buffer.from(isWide ? 'idskb32\x1a' : 'idska32\x1a'),
      word(piece.length + (isWide ? 16 : 12), isWide),
      piece,
    ])
  })
}

/**
 * A plan has a list of records for any section, and `header`. A file has `data`, and perhaps `isCode`, `isPlain` (not
 * encrypted) and `stored` (fields of its location). With a `codePage` the installer is ANSI, and with `modified` its
 * header has the extra byte of a modified compiler.
 */
function buildSetup(given) {
  const plan = { version: '7.0.0.3', compression: 'none', files: [], languages: [{ name: 'en' }], ...given }
  const version = { name: plan.version, unicode: plan.codePage === undefined, modified: plan.modified }
  const lock = plan.password && makeLock(version, encodeText(plan.password, plan.codePage))
  const { data, locations, records } = writeChunks(plan, version, lock)
  const headers = writeHeaders({ ...plan, files: records }, version, lock, locations)
  const exe = writeLoader(version, plan.sliceSize ? undefined : data, headers, plan)
  return { exe, headers, slices: plan.sliceSize ? cutSlices(data, plan.sliceSize, version) : [] }
}

/** Writes the installer to `path`, which ends in `.exe`, and its slices beside it. */
function saveSetup(path, plan) {
  const { exe, slices } = buildSetup(plan)
  writeFileSync(path, exe)
  slices.forEach((slice, index) => writeFileSync(path.replace(/\.exe$/, `-${index + 1}.bin`), slice))
  return path
}

module.exports = { buildSetup, saveSetup, FILE_TIME }
