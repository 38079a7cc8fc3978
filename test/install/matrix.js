// Flags against versions and times, through the real Setup and through us.
const assert = require('node:assert/strict')
const { join } = require('node:path')
const { hash, install } = require('../..')
const { writeCandidate } = require('./candidates')
const { assertSameAsSetup, compile, runSetup } = require('./real-setup')
const { planFor, snapshot, writeTree } = require('./support')

/** Each way to take one choice from each list. */
const combinations = (...lists) =>
  lists.reduce((all, list) => all.flatMap((start) => list.map((choice) => [...start, choice].filter(Boolean))), [[]])

const existingFiles = combinations(['none', '1', '2', '2 other', '3'], ['', 'earlier', 'later']).map((words) =>
  words.join(' '),
)

async function compareMatrix(iscc, at, flagSets) {
  const pairs = combinations(['2', 'none'], ['absent', ...existingFiles])
  const nameOf = (pair) => pair.join(' over ')
  writeTree(at('src'), {})
  for (const pair of pairs) writeCandidate(at('src', nameOf(pair)), pair[0])
  const folderOf = (flags) => flags.join(' ') || 'no flags'

  function prepare(dir) {
    for (const flags of flagSets) {
      const folder = writeTree(join(dir, folderOf(flags)), {})
      // Without the flag, a silent Setup gives up at the first read-only file that it wants to replace.
      const extra = flags.includes('overwritereadonly') ? ' readonly' : ''
      for (const pair of pairs) if (pair[1] !== 'absent') writeCandidate(join(folder, nameOf(pair)), pair[1] + extra)
    }
    const files = flagSets.map((flags) => ({ source: at('src', '*'), destDir: `{app}\\${folderOf(flags)}`, flags }))
    return planFor(dir, { appId: 'inno-native-test-matrix', mode: 'user', files })
  }
  function outcomeIn(dir) {
    const files = Object.entries(snapshot(dir)).filter(([name]) => name.includes(' over '))
    return Object.fromEntries(
      files.map(([name, [contents, mode, time]]) => [name, `${hash('md5', contents)} ${mode} ${time}`]),
    )
  }

  runSetup(compile(iscc, prepare(at('theirs')), at(), 'matrix'))
  const { files } = await install(prepare(at('ours')))
  assert.equal(files.length, flagSets.length * pairs.length)
  assert.deepEqual(new Set(files.map(({ action }) => action)), new Set(['installed', 'skipped']))
  assertSameAsSetup(outcomeIn(at('ours')), outcomeIn(at('theirs')), 'The outcome')
}

module.exports = { combinations, compareMatrix }
