const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { dirname, join } = require('node:path')
const { gunzipSync } = require('node:zlib')
const inno = require('../..')
const { machineCode } = require('../support/machine-code')
const { mixedBytes, randomBytes } = require('../support/random')
const { runSevenZip } = require('../support/sevenzip')
const { isWindows, skip } = require('../support/tools')

const formats = ['7z', 'tar.xz', 'tar.gz', 'tar', 'zip']

/** Each writes the header of one kind of executable. */
const headers = {
  pe: (machine) => (file) => {
    file.write('MZ')
    file.writeUInt32LE(0x80, 0x3c)
    file.write('PE\0\0', 0x80)
    file.writeUInt16LE(machine, 0x84)
  },
  elf:
    (machine, type = 3) =>
    (file) => {
      file.write('\x7fELF\x02\x01\x01')
      file.writeUInt16LE(type, 16)
      file.writeUInt16LE(machine, 18)
    },
  machO: (cpu) => (file) => [0xfeedfacf, cpu, 0, 2].forEach((word, index) => file.writeUInt32LE(word, 4 * index)),
  universal:
    (...cpus) =>
    (file) => {
      file.writeUInt32BE(0xcafebabe)
      file.writeUInt32BE(cpus.length, 4)
      cpus.forEach((cpu, index) => file.writeUInt32BE(cpu, 8 + 20 * index))
    },
}

/** A header, and then code that calls a few places from everywhere, so that a branch filter makes it much smaller. */
function program(writeHeader, size = 20_000, seed = 1) {
  const file = Buffer.alloc(size)
  const choices = randomBytes(size, seed)
  for (let at = 512; at + 8 <= size; at += 8) {
    file.writeUInt32LE(0xe8df8948, at)
    file.writeInt32LE(512 + (choices[at] % 8) * 64 - (at + 8), at + 4)
  }
  writeHeader(file)
  return file
}

const x64Program = (size, seed) => program(headers.pe(0x8664), size, seed)

function arm64Program(size) {
  const file = Buffer.concat([Buffer.alloc(512), machineCode('arm64', size - 512)])
  headers.elf(183)(file)
  return file
}

/** For `writeTree`: one of everything that every platform can hold. */
const sampleTree = () => ({
  'readme.txt': 'Read me\n'.repeat(100),
  'empty file': '',
  'empty folder': null,
  'bin/app.exe': x64Program(300_000),
  'bin/noise.bin': randomBytes(3000),
  'bin/plugins/plugin.dat': x64Program(9000, 2),
  'bin.txt': mixedBytes(70_000),
  'żółć/日本語 🙂.txt': 'non-ASCII',
  [`${'long/'.repeat(19)}name/${'n'.repeat(20)}`]: 'a name that a tar header cuts after a slash',
  ['x'.repeat(100)]: 'a name that just fits',
  'zz/block.bin': mixedBytes(512, 3),
})

const run = (file, args, cwd) =>
  execFileSync(file, args, { cwd, env: { ...process.env, LC_ALL: 'C.UTF-8' }, encoding: 'utf8', maxBuffer: 1 << 26 })

/** Extracts with the real 7-Zip, which takes two runs for a compressed tar archive. */
function extractWithSevenZip(archive, destination, ...switches) {
  let inner = archive
  if (/\.tar\.[gx]z$/.test(archive)) {
    runSevenZip(dirname(archive), ['x', archive, `-o${destination}.inner`])
    inner = join(`${destination}.inner`, fs.readdirSync(`${destination}.inner`)[0])
  }
  const printed = runSevenZip(dirname(archive), ['x', inner, `-o${destination}`, ...switches])
  assert.match(printed, /Everything is Ok/)
  assert.doesNotMatch(printed, /warning/i)
}

/** What our own reader takes for an archive of any format. It knows tar only inside .xz or .lzma. */
function readable(archive) {
  if (!/\.tar(\.gz)?$/.test(archive)) return archive
  const bytes = fs.readFileSync(archive)
  return inno.compressSync(archive.endsWith('.gz') ? gunzipSync(bytes) : bytes, { level: 0 })
}

async function entriesOf(archive, options) {
  const opened = await inno.openArchive(readable(archive), options)
  try {
    return await opened.entries()
  } finally {
    await opened.close()
  }
}

const pathsOf = async (archive, options) => (await entriesOf(archive, options)).map(({ path }) => path)

/** 7-Zip's technical listing, as the properties of each entry by its path. */
function listWithSevenZip(archive, ...switches) {
  const records = runSevenZip(dirname(archive), ['l', '-slt', '-ba', archive, ...switches])
    .trim()
    .split(/\r?\n\r?\n/)
  const entries = records.map((record) =>
    Object.fromEntries(record.split(/\r?\n/).map((line) => /^(.*?) = ?(.*)$/.exec(line).slice(1))),
  )
  return Object.fromEntries(entries.map((entry) => [isWindows ? entry.Path.replaceAll('\\', '/') : entry.Path, entry]))
}

function needUnix(context) {
  if (isWindows) skip(context, 'needs the links, modes and names of Unix')
}

module.exports = {
  arm64Program,
  entriesOf,
  extractWithSevenZip,
  formats,
  headers,
  listWithSevenZip,
  needUnix,
  pathsOf,
  program,
  readable,
  run,
  sampleTree,
  x64Program,
}
