const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const { readdirSync, readFileSync } = require('node:fs')
const { join } = require('node:path')
const { Readable } = require('node:stream')
const { buffer } = require('node:stream/consumers')
const { createDecompressStream, decompress, decompressSync } = require('../..')
const { inPieces } = require('../support/compress')
const { needSamples } = require('../support/tools')

const routes = {
  decompressSync: async (packed) => decompressSync(packed),
  decompress,
  createDecompressStream: (packed) =>
    buffer(Readable.from(inPieces(packed, [1, 2, 61])).pipe(createDecompressStream())),
}

describe("XZ Utils' conformance files", () => {
  for (const [route, decode] of Object.entries(routes)) {
    it(`each give their expected result through ${route}`, async function () {
      const folder = needSamples(this, 'xz')
      const digests = readFileSync(join(folder, 'decoded.sha256'), 'utf8').split('\n')
      const names = readdirSync(folder).filter((name) => /^(good|bad|unsupported)-/.test(name))
      assert.ok(names.length > 0)
      for (const name of names) {
        const result = decode(readFileSync(join(folder, name)))
        if (name.startsWith('good-')) {
          assert.ok(
            digests.includes(
              `${createHash('sha256')
                .update(await result)
                .digest('hex')}  ${name}`,
            ),
            name,
          )
        } else {
          await assert.rejects(
            result,
            { name: 'InnoNativeError', code: name.startsWith('bad-') ? /^ERR_/ : 'ERR_UNSUPPORTED' },
            name,
          )
        }
      }
    })
  }
})
