const assert = require('node:assert/strict')
const fs = require('node:fs')
const { uninstall, verifyInstallation } = require('../..')
const { readTree, writeTree } = require('./support')

/** `where` is an offset or a text. It writes in place, so that the file keeps its rights, and gives the new bytes. */
function flipByte(path, where) {
  const bytes = fs.readFileSync(path)
  bytes[typeof where === 'number' ? where : bytes.lastIndexOf(where)] ^= 0x40
  fs.writeFileSync(path, bytes, { flag: 'r+' })
  return bytes
}

/** Damages a journal at every `stride` bytes and at its line feeds, one place at a time, and repairs it. */
async function assertRepairsAnyByte(at, put, stride) {
  const journal = at('app', '.inno-native', 'journal')
  const files = { a: 'a', 'sub/b': 'b', 'sub/deep/c': 'c' }
  await put(files)
  // A journal's length varies a little from one installation to the next.
  const size = fs.statSync(journal).size - 30
  await uninstall(at('app'))
  const lineFeeds = () => [...fs.readFileSync(journal).entries()].flatMap(([index, byte]) => (byte === 10 ? index : []))
  const places = Array.from({ length: Math.ceil(size / stride) }, (_, index) => index * stride)
  for (const place of [...places, ...[0, 1, 2, 3, 4, 5, 6].map((line) => () => lineFeeds()[line])]) {
    await put(files)
    writeTree(at('app'), { 'sub/mine': 'mine' })
    flipByte(journal, typeof place === 'number' ? place : place())
    await put(files, {}, { repair: true })
    assert.equal((await verifyInstallation(at('app'))).ok, true)
    await uninstall(at('app'))
    assert.deepEqual(readTree(at('app')), { 'sub/mine': 'mine' }, `byte ${place}`)
    fs.rmSync(at('app'), { recursive: true })
  }
}

module.exports = { assertRepairsAnyByte, flipByte }
