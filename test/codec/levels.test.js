const assert = require('node:assert/strict')
const { readFileSync } = require('node:fs')
const { join } = require('node:path')
const { buffer } = require('node:stream/consumers')
const { compressionProperties, createCompressStream } = require('../..')

const MiB = 1 << 20

describe("the manual's table of levels", () => {
  const manual = readFileSync(join(__dirname, '../../docs/lzma.md'), 'utf8')
  const rows = [...manual.matchAll(/^\| (\d) +\| (\d+) MiB +\| (\d+) MiB/gm)].map((row) => row.slice(1).map(Number))

  it("has each level's dictionary, and the memory that one thread needs", async () => {
    assert.equal(rows.length, 10)
    for (const [level, dictionary, memory] of rows) {
      const properties = Buffer.from(compressionProperties({ format: 'raw-lzma', level }))
      assert.equal(properties.readUInt32LE(1), dictionary * MiB, `level ${level}`)
      const within = (limit) => buffer(createCompressStream({ level, memoryLimit: limit * MiB }).end('text'))
      assert.ok((await within(memory)).length > 0)
      await assert.rejects(within(memory - 1), { code: 'ERR_LIMIT_EXCEEDED', limit: 'memoryLimit' }, `level ${level}`)
    }
  })
})
