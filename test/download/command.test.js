const assert = require('node:assert/strict')
const fs = require('node:fs')
const { download } = require('../..')
const { Arguments } = require('../../dist/cli/command')
const { download: command } = require('../../dist/cli/download-command')
const { until } = require('../support/cli')
const { useScratch } = require('../support/scratch')
const { isWindows, isWine, skip } = require('../support/tools')
const { answering, contentOf, serving, sha256, startDownload, useServers } = require('./support')

const content = contentOf(10_000)

describe('command line: download', () => {
  const scratch = useScratch()
  const { serve } = useServers()
  const run = (...argv) => command.run(new Arguments(argv, command.options), {})

  it('passes its options on', async () => {
    const { url, requests } = await serve([answering(503), serving(content)])
    const options = ['--sha256', sha256(content), '--size', '10000', '--retry-delay', '0.001', '--timeout', '60']
    const { text } = await run(url, '-o', scratch('out'), ...options, '-H', 'A: 1', '--header', 'B:2:3')
    assert.equal(text, `Downloaded 10.0 kB to ${scratch('out')} (SHA-256 ${sha256(content)})\n`)
    assert.deepEqual([requests[1].a, requests[1].b], ['1', '2:3'])
    await assert.rejects(run(url, '-o', scratch('out'), '--size', '1K'), { code: 'ERR_CHECKSUM_MISMATCH' })
  })

  it('complains of wrong usage without repeating a secret', async () => {
    const url = 'http://127.0.0.1/'
    for (const argv of [
      [url],
      [url, '-o', '-'],
      ['ftp://a:SECRET@127.0.0.1/', '-o', 'a'],
      [url, '-o', 'a', '-H', 'SECRET'],
      [url, '-o', 'a', '-H', 'Cookie:', 'SECRET'],
      [url, '-o', 'a', '--timeout', 'soon'],
    ])
      await assert.rejects(run(...argv), ({ code, message }) => code === 'ERR_USAGE' && !message.includes('SECRET'))
  })

  it('reports the status as JSON', async function () {
    if (isWine) skip(this, 'reporting is the same everywhere, and Wine is slow to start a process')
    const { url } = await serve(answering(503))
    const running = startDownload([`${url}?SECRET`, '-o', scratch('out'), '--retries', '0', '--json'])
    assert.equal(await running.ended, 1)
    assert.match(running.seen, /"code": "ERR_DOWNLOAD_FAILED".*"status": 503/s)
    assert.doesNotMatch(running.seen, /SECRET/)
  })

  for (const signal of isWindows ? ['SIGKILL'] : ['SIGINT', 'SIGKILL']) {
    it(`leaves what another process resumes after ${signal}`, async () => {
      const { url, requests } = await serve([serving(content, { cutAfter: 4000, stalls: true }), serving(content)])
      const running = startDownload([url, '-o', scratch('out')])
      const isRecorded = (name) => name.endsWith('.resume') && fs.readFileSync(scratch(name)).includes('"bytes":4000')
      await until(() => fs.readdirSync(scratch()).some(isRecorded))
      running.child.kill(signal)
      assert.equal(await running.ended, signal)
      assert.equal((await download(url, scratch('out'))).sha256, sha256(content))
      assert.equal(requests[1].range, 'bytes=4000-')
      assert.deepEqual(fs.readdirSync(scratch()), ['out'])
    })
  }
})
