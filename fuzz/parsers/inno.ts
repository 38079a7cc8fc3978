// An input is the number of a plan, the part that it replaces (a header block, the whole file or the code), and that part.
import { codeBytes } from '../samples'
import { exerciseArchive, PASSWORD } from './archive'
import type { ParserTarget } from './target'

const { buildSetup } = require('../../test/support/inno-writer') as { buildSetup(plan: object): { exe: Buffer } }
const { galaxyParts } = require('../../test/support/inno-galaxy') as { galaxyParts(...args: unknown[]): object[] }
const { buildCode } = require('../../test/support/inno-code') as { buildCode(procedures: object[]): Buffer }
const { crc32 } = require('../../dist/hash/crc32') as typeof import('../../lib/hash/crc32')

const WHOLE_FILE = 2
const CODE = 3

const COMPILED_CODE = buildCode([
  { name: 'INITIALIZESETUP' },
  { name: 'IMPORTED', isImported: true },
  { name: 'WIDE', event: 'InitializeWizard' },
  { name: 'NARROW', event: 'NeedRestart', isAnsi: true },
])

const SECTIONS = {
  languages: [{ name: 'en' }, { name: 'ja', codePage: 932 }],
  messages: [{ name: 'Hello', value: 'Hello %1', language: 1 }],
  permissions: [{ grants: Buffer.alloc(20, 1) }],
  types: [{ name: 'full' }],
  components: [{ name: 'main', types: 'full' }],
  tasks: [{ name: 'icon', components: 'main' }],
  dirs: [{ name: '{app}\\logs', permission: 0 }],
  files: [
    { destination: '{app}\\a.exe', data: codeBytes(80), isCode: true, components: 'main and not (other or x)' },
    { destination: '{code:Dir|x}\\sub\\b.txt', data: 'text', languages: 'en' },
    { source: '{src}\\external', destination: '{app}\\c' },
  ],
  icons: [{ name: '{group}\\A', filename: '{app}\\a.exe' }],
  ini: [{ filename: '{app}\\a.ini', section: 's', key: 'k' }],
  registry: [{ root: 0x8000_0001, subkey: 'Software\\A' }],
  installDelete: [{ name: '{app}\\old' }],
  run: [{ filename: '{app}\\a.exe' }],
}

const GALAXY_FILES = [
  ...galaxyParts('a\\b', 'three parts', 4, { check: "check_if_install('en-US#!de-DE#','64#','')" }),
  ...galaxyParts('..\\c', 'one', 4, { check: 'IsWin64 and not Own(1)' }),
]

const PLANS = [
  { version: '5.0.0', codePage: 1252, compression: 'zip' },
  { version: '5.2.3', codePage: 1252, password: PASSWORD },
  { version: '5.5.7', compression: 'lzma2', solid: true },
  { version: '6.1.0', compression: 'zip', password: PASSWORD },
  { version: '6.4.0.1', password: PASSWORD, solid: true },
  { version: '6.5.2', password: PASSWORD, encryptHeaders: true },
  { version: '7.0.0.3', compression: 'lzma2', is64Bit: true },
  { version: '5.5.0', modified: true },
  { version: '5.6.2', solid: true, files: GALAXY_FILES },
].map((plan) => ({ ...SECTIONS, ...plan }))

/** The loader's table of offsets ends in a CRC, at a place that depends on its revision. */
function repairOffsets(exe: Buffer): Buffer {
  const start = exe.indexOf('rDlPtS')
  const end = start + (exe[start + 6] === 0x30 ? 36 : exe[start + 12] === 2 ? 60 : 40)
  if (start >= 0 && end + 4 <= exe.length) exe.writeUInt32LE(crc32(exe.subarray(start, end)), end)
  return exe
}

export const target: ParserTarget = {
  fixedBytes: 2,

  seeds: () =>
    PLANS.flatMap((plan, number) => {
      const parts: Buffer[] = []
      const { exe } = buildSetup({ ...plan, editBlock: (block: Buffer, part: number) => (parts[part] = block) })
      return [...parts, exe, COMPILED_CODE].map((bytes, part) => Buffer.concat([Buffer.of(number, part), bytes]))
    }),

  run(input) {
    const bytes = input.subarray(2)
    if (input[1] === WHOLE_FILE) return exerciseArchive(repairOffsets(bytes))
    if (input[1] === CODE) return exerciseArchive(buildSetup({ ...PLANS[input[0]!], header: { code: bytes } }).exe)
    const editBlock = (block: Buffer, part: number): Buffer => (part === input[1] ? bytes : block)
    return exerciseArchive(buildSetup({ ...PLANS[input[0]!], editBlock }).exe)
  },
}
