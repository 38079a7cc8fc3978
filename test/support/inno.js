const { readdirSync, readFileSync } = require('node:fs')
const { join, relative } = require('node:path')
const { openArchive } = require('../..')

/** The files below a folder, by their paths with `/`. */
function filesIn(folder, encoding) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  const paths = files.map((entry) => join(entry.parentPath ?? entry.path, entry.name))
  return Object.fromEntries(
    paths.map((path) => [relative(folder, path).replaceAll('\\', '/'), readFileSync(path, encoding)]),
  )
}

async function withArchive(source, options, use) {
  const archive = await openArchive(source, options)
  try {
    return await use(archive)
  } finally {
    await archive.close()
  }
}

const setupOf = (source, options) => withArchive(source, options, (archive) => archive.setup)
const entriesOf = (source, options) => withArchive(source, options, (archive) => archive.entries())

/** As much of `actual` as `expected` speaks of, for deepEqual. Arrays keep their own lengths. */
function like(actual, expected) {
  if (Array.isArray(expected) && Array.isArray(actual)) return actual.map((item, index) => like(item, expected[index]))
  if (expected?.constructor !== Object || !actual) return actual
  return Object.fromEntries(Object.keys(expected).map((key) => [key, like(actual[key], expected[key])]))
}

module.exports = { entriesOf, filesIn, like, setupOf, withArchive }
