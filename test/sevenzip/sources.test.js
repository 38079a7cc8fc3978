const assert = require('node:assert/strict')
const fs = require('node:fs')
const { extract } = require('../..')
const { randomBytes } = require('../support/random')
const { useScratch } = require('../support/scratch')
const { sevenZip } = require('../support/tools')
const { assertTree, sampleTree, sevenZipIn, windowsProgram } = require('./fixtures')
const { archiveOf } = require('./writer')

const data = Buffer.from('content')
const small = () => archiveOf([{ name: 'a', data }])

describe('where a 7z archive comes from', () => {
  const scratch = useScratch()
  const { pack, assertExtracts, assertRefused } = sevenZipIn(scratch)

  it('reads bytes, a stream, and a part of a larger file', async () => {
    const archive = fs.readFileSync(pack())
    fs.writeFileSync(scratch('larger'), Buffer.concat([randomBytes(1001), archive, randomBytes(50)]))
    for (const [name, source, options] of [
      ['bytes', new Uint8Array(archive)],
      ['stream', fs.createReadStream(scratch('a.7z'), { highWaterMark: 5000 })],
      ['part', scratch('larger'), { offset: 1001, length: archive.length }],
    ]) {
      await extract(source, scratch(name), options)
      assertTree(scratch(name), sampleTree)
    }
  })

  describe('split volumes', () => {
    it('joins them, also under BCJ2 and encrypted headers', async () => {
      const first = `${pack(['-v33333b', '-mf=BCJ2', '-psecret', '-mhe=on'])}.001`
      assert.ok(fs.existsSync(scratch('a.7z.005')))
      await assertExtracts(first, { password: 'secret' })
    })

    it('joins volumes that are smaller than the signature', async () => {
      await assertExtracts(`${pack(['-v5b', '-v40b'], { a: data })}.001`, {}, { a: data })
    })

    it('names the one that is missing', async () => {
      const first = `${pack(['-v64k'])}.001`
      fs.rmSync(scratch('a.7z.003'))
      await assertRefused(first, { code: 'ERR_TRUNCATED', message: /a\.7z\.003/, path: scratch('a.7z.003') })
      await assertRefused(fs.readFileSync(first), { code: 'ERR_TRUNCATED' })
    })

    it('points from a later volume to the first', async () => {
      await assertRefused(`${pack(['-v64k'])}.002`, { code: 'ERR_UNKNOWN_FORMAT', message: /a\.7z\.001/ })
    })

    it('does not take in a stale volume after the last', async () => {
      fs.writeFileSync(scratch('a.7z.001'), small())
      fs.mkdirSync(scratch('a.7z.002'))
      await assertExtracts(scratch('a.7z.001'), {}, { a: data })
    })
  })

  describe('self-extractors', () => {
    it('opens one that 7-Zip made', async () => {
      fs.copyFileSync(sevenZip, scratch('stub'))
      pack([`-sfx${scratch('stub')}`])
      const made = fs.readdirSync(scratch()).find((name) => name.startsWith('a.7z'))
      assert.ok(fs.statSync(scratch(made)).size > fs.statSync(sevenZip).size)
      await assertExtracts(scratch(made))
    })

    it('looks past settings and a false signature, and ignores what follows the archive', async () => {
      const settings = Buffer.from(';!@Install@!UTF-8!\r\nRunProgram="setup.exe"\r\n;!@InstallEnd@!')
      const decoy = Buffer.concat([small().subarray(0, 8), randomBytes(100)])
      const source = Buffer.concat([fs.readFileSync(windowsProgram), settings, decoy, small(), randomBytes(3000)])
      await assertExtracts(source, {}, { a: data })
    })

    it('finds the archive behind a Windows program of any size', async () => {
      const program = fs.readFileSync(windowsProgram)
      const header = program.readUInt32LE(0x3c)
      const lastSection = header + 24 + program.readUInt16LE(header + 20) + 40 * (program.readUInt16LE(header + 6) - 1)
      const growth = Buffer.alloc(9 * 1024 * 1024)
      program.writeUInt32LE(program.readUInt32LE(lastSection + 16) + growth.length, lastSection + 16)
      await assertExtracts(Buffer.concat([program, growth, small()]), {}, { a: data })
    })

    it('finds a start header that straddles two reads', async () => {
      for (const before of [32, 31, 6, 1, 0]) {
        const script = Buffer.alloc(256 * 1024 - before, '#!/bin/sh\n')
        await assertExtracts(Buffer.concat([script, small()]), {}, { a: data })
      }
    })

    it('tells a cut download from a program without an archive', async () => {
      const program = fs.readFileSync(windowsProgram)
      await assertRefused(program, { code: 'ERR_UNKNOWN_FORMAT' })
      await assertRefused(Buffer.concat([program, small().subarray(0, -1)]), { code: 'ERR_TRUNCATED' })
    })
  })
})
