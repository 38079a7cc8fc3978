const assert = require('node:assert/strict')
const { readdirSync } = require('node:fs')
const { setTimeout: delay } = require('node:timers/promises')
const { setFlagsFromString } = require('node:v8')
const { runInNewContext } = require('node:vm')
const { sanitizer, skip } = require('./tools')

const needProc = (context) => process.platform === 'linux' || skip(context, 'needs /proc')

/** How many of `fd` or `task` this process has. */
const countOf = (what) => readdirSync(`/proc/self/${what}`).length

/** Runs `kinds` of work in turn, a thousand times in all, and checks that the process has not grown. */
async function assertFlat(context, kinds) {
  needProc(context)
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  async function measureAfter(runs) {
    for (let run = 0; run < runs; run++) {
      await kinds[run % kinds.length]()
      if (run % 100 === 99) collect()
    }
    await delay(100) // a job's thread is joined just after it settles
    const { rss, heapTotal } = process.memoryUsage()
    return { handles: countOf('fd'), threads: countOf('task'), memory: rss - heapTotal }
  }
  const [first, last] = [await measureAfter(200), await measureAfter(1000)]
  assert.ok(last.handles <= first.handles && last.threads <= first.threads, JSON.stringify([first, last]))
  // One 64 KiB buffer lost in each run would be twice this.
  if (!sanitizer) assert.ok(last.memory - first.memory < 32 << 20, `grew by ${last.memory - first.memory} bytes`)
}

module.exports = { assertFlat, countOf, needProc }
