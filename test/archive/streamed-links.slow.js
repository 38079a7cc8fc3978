const assert = require('node:assert/strict')
const { readdirSync, statSync } = require('node:fs')
const { needCaps, runCapped } = require('../support/capped')
const { useScratch } = require('../support/scratch')
const { header } = require('../support/tar')

describe('a hard link that is picked alone from a stream', () => {
  const scratch = useScratch()

  it('gets a file that is larger than the memory of the process', function () {
    needCaps(this)
    const size = 400 << 20
    const headers = [header({ path: 'a', size }), header({ path: 'b', flag: '1', target: 'a' })]
    async function work(inno, [file, link], mebibytes, destination) {
      async function* stream() {
        const piece = Buffer.alloc(1 << 20, 'content')
        yield Buffer.from(file, 'hex')
        for (let count = 0; count < mebibytes; count++) yield piece
        yield Buffer.from(link, 'hex')
      }
      return inno.extract(stream(), destination, { filter: ({ path }) => path === 'b' })
    }
    const hex = headers.map((bytes) => bytes.toString('hex'))
    const outcome = runCapped({ mebibytes: 256, seconds: 30 }, work, hex, size >> 20, scratch('out'))
    assert.deepEqual(outcome, { result: { files: 1, bytes: size, skipped: [] } })
    assert.deepEqual([readdirSync(scratch('out')), statSync(scratch('out/b')).size], [['b'], size])
  })
})
