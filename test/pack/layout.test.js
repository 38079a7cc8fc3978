const assert = require('node:assert/strict')
const { pack } = require('../..')
const { Pacer } = require('../../dist/core/pace')
const { groupByFilter } = require('../../dist/archive/pack/layout')
const { mixedBytes, randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { needXz } = require('../support/tools')
const { arm64Program, headers, listWithSevenZip, pathsOf, program, run, x64Program } = require('./support')

const { pe, elf, machO, universal } = headers
const [MAC_X64, MAC_ARM64] = [0x01000007, 0x0100000c]

/** By path, whose first letters say which filter suits the file. */
const programs = () =>
  Object.entries({
    'x86-pe32.txt': pe(0x14c),
    'x86-pe64': pe(0x8664),
    'x86-elf32': elf(3, 2),
    'x86-elf64': elf(62),
    'x86-mac': machO(MAC_X64),
    'x86-universal': universal(MAC_ARM64, MAC_X64),
    'arm-pe': pe(0xaa64),
    'arm-elf': elf(183),
    'arm-mac': machO(MAC_ARM64),
    'arm-universal': universal(MAC_ARM64),
    'not-a-program.exe': () => {},
    'not-linked.o': elf(62, 1),
    'not-known': elf(243),
    'not-native.class': (file) => file.write('cafebabe0000003400000007', 'hex'),
    'not-whole.dll': (file) => [file.write('MZ'), file.writeUInt32LE(0xffffffff, 0x3c)],
  }).map(([path, header]) => ({ path, data: program(header, 5000) }))

describe('how pack lays out an archive', () => {
  const at = useScratch()

  for (const [options, expected] of [
    [{ level: 0 }, { x86: 'Copy', arm: 'Copy', not: 'Copy' }],
    [{ level: 7 }, { x86: 'BCJ LZMA2', arm: 'LZMA2', not: 'LZMA2' }],
    [
      { level: 8, arm64Filter: true },
      { x86: 'BCJ2 LZMA LZMA LZMA2', arm: 'ARM64 LZMA2', not: 'LZMA2' },
    ],
  ]) {
    it(`chooses the methods of 7z by each file's header, with ${JSON.stringify(options)}`, async () => {
      await pack(programs(), at('a.7z'), options)
      const listed = Object.values(listWithSevenZip(at('a.7z')))
      assert.equal(listed.length, programs().length)
      for (const { Path, Method } of listed) {
        const methods = Method.replace(/:\S+/g, '').split(' ').sort().join(' ')
        assert.equal(methods, expected[Path.slice(0, 3)], Path)
      }
      assert.equal(new Set(listed.map(({ Block }) => Block)).size, new Set(Object.values(expected)).size)
    })
  }

  it('makes programs smaller with its filters', async () => {
    for (const [name, level] of [
      ['a.7z', 5],
      ['a.7z', 9],
      ['a.tar.xz', 5],
    ]) {
      const sizeWith = async (header) =>
        (await pack([{ path: 'a', data: program(header, 270_000) }], at(name), { level })).packedBytes
      assert.ok((await sizeWith(pe(0x8664))) < 0.6 * (await sizeWith(() => {})), `${name} at level ${level}`)
    }
  })

  it('keeps each folder whole in tar.xz, and gathers the programs at the end', async function () {
    const xz = needXz(this)
    const entries = [
      { path: 'a.exe', data: x64Program(300_000) },
      { path: 'b/arm.so', data: arm64Program(300_000) },
      { path: 'c/a.dll', data: x64Program(300_000) },
      { path: 'c/b.txt', data: 'b' },
      { path: 'd/a.txt', data: mixedBytes(1000) },
    ]
    const filtersWith = async (options) => {
      await pack(entries, at('a.tar.xz'), { level: 1, ...options })
      run(xz, ['--test', at('a.tar.xz')])
      const blocks = run(xz, ['--robot', '--list', '-vv', at('a.tar.xz')]).match(/^block\t.*/gm)
      return blocks.map((line) => /--(x86|arm64)/.exec(line)?.[1])
    }
    assert.deepEqual(await filtersWith({}), [undefined, 'x86'])
    assert.deepEqual(await pathsOf(at('a.tar.xz')), [
      'b',
      'b/arm.so',
      'd',
      'd/a.txt',
      'c',
      'c/b.txt',
      'c/a.dll',
      'a.exe',
    ])
    assert.deepEqual(await filtersWith({ arm64Filter: true }), [undefined, 'arm64', 'x86'])
  })

  it('puts distant copies of a file next to each other in 7z', async () => {
    const copy = randomBytes(50_000)
    const entries = [
      { path: 'a/library', data: copy },
      { path: 'b', data: Buffer.alloc(1 << 20) },
      { path: 'c/library', data: copy },
    ]
    const { packedBytes } = await pack(entries, at('a.7z'), { level: 1, dictionarySize: 64 << 10 })
    assert.ok(packedBytes < 1.2 * copy.length, `${packedBytes}`)
  })

  it('bounds what goes through BCJ2 at once', async () => {
    const items = [100, 100, 257, 100].map((mebibytes, index) => ({
      path: `${index}`,
      program: 'x86',
      content: { size: mebibytes << 20 },
    }))
    const groups = await new Pacer().finish(groupByFilter(items, { format: '7z', level: 9 }))
    const described = groups.map((group) => `${group.filter} ${group.items.map(({ path }) => path)}`)
    assert.deepEqual(described, ['x86 2', 'bcj2 0,1', 'bcj2 3'])
  })
})
