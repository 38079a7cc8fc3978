// Keeps the imports of lib/ and native/ running one way. docs/architecture.md has the order.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join, posix } = require('node:path')
const { isWine, skip } = require('../support/tools')

const root = join(__dirname, '..', '..')

/** A folder may import those of later rows, and those of its own row as long as no cycle comes of it. */
const order = {
  lib: [
    ['cli'],
    ['install'],
    ['script', 'constants', 'archive', 'download'],
    ['system', 'hash', 'codec'],
    ['files', 'text'],
    ['core'],
  ],
  native: [['binding'], ['archive'], ['system', 'hash', 'codec', 'cipher', 'lzma'], ['files'], ['platform'], ['core']],
}

const exists = (path) => fs.existsSync(join(root, path))
const textOf = (path) => fs.readFileSync(join(root, path), 'utf8')

const sourcesIn = (folder) =>
  fs
    .readdirSync(join(root, folder), { recursive: true })
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter((path) => /\.(ts|cc|h)$/.test(path))

/** Type imports, `export … from`, `import()` and `require()` all count. */
const namesImportedBy = (text) =>
  Array.from(text.matchAll(/(?:\bfrom |\bimport[ (]|\brequire\()'(\.[^']*)'|^\s*#\s*include "([^"]+)"/gm), (match) =>
    match.slice(1).join(''),
  )

function importsIn(top) {
  // The others are package.json and a list that the build generates.
  const isSource = (name) => !/\.(json|inc)$/.test(name)
  return sourcesIn(top).flatMap((from) =>
    namesImportedBy(textOf(from))
      .filter(isSource)
      .map((name) => {
        const beside = posix.join(posix.dirname(from), name)
        const to = (top === 'lib' ? [`${beside}.ts`, `${beside}/index.ts`] : [beside, `native/${name}`]).find(exists)
        assert.ok(to, `${from} imports ${name}, which was not found`)
        return { from, to }
      }),
  )
}

/** The imports that form a cycle between the groups that `groupOf` puts files in, or none. */
function cycleAmong(imports, groupOf) {
  const finished = new Set()
  function visit(group, trail) {
    const start = trail.findIndex(({ from }) => groupOf(from) === group)
    if (start >= 0) return trail.slice(start)
    if (finished.has(group)) return undefined
    for (const each of imports.filter(({ from, to }) => groupOf(from) === group && groupOf(to) !== group)) {
      const cycle = visit(groupOf(each.to), [...trail, each])
      if (cycle) return cycle
    }
    finished.add(group)
    return undefined
  }
  return imports.map(({ from }) => visit(groupOf(from), [])).find(Boolean) ?? []
}

/** Puts a file with its folder, or with the ancestor of that folder at this depth. */
const folderAt = (depth) => (path) => posix.dirname(path).split('/').slice(0, depth).join('/')

describe('the folders of the source', () => {
  before(function () {
    if (isWine) skip(this, 'the source is the same on Linux, where reading it is quick')
  })

  it('are read by a check that sees every form of import, and a cycle through three folders', () => {
    const text = `import type { A } from './a'\nexport * from '../b'\nimport './c'\nrequire('./d') as typeof import('./e')
      #include "f/g.h"\n#include <vector>\nimport fs from 'node:fs'`
    assert.deepEqual(namesImportedBy(text), ['./a', '../b', './c', './d', './e', 'f/g.h'])
    const chain = ['z/1 a/1', 'a/1 b/1', 'b/2 c/1', 'c/2 a/2'].map((pair) => ({
      from: pair.slice(0, 3),
      to: pair.slice(4),
    }))
    assert.deepEqual(cycleAmong(chain, folderAt(1)), chain.slice(1))
    assert.deepEqual(cycleAmong(chain.slice(0, -1), folderAt(1)), [])
  })

  for (const [top, rows] of Object.entries(order)) {
    it(`in ${top}/ never import each other, alone or with their subfolders`, () => {
      const imports = importsIn(top)
      assert.ok(imports.length > 200)
      for (const depth of [2, 3, Infinity]) assert.deepEqual(cycleAmong(imports, folderAt(depth)), [])
    })

    it(`in ${top}/ import only what comes later in the order`, () => {
      const folders = fs.readdirSync(join(root, top), { withFileTypes: true }).filter((item) => item.isDirectory())
      assert.deepEqual(folders.map(({ name }) => name).sort(), rows.flat().sort())
      const rowOf = (path) => rows.findIndex((row) => row.includes(path.split('/')[1]))
      const upwards = importsIn(top).filter(({ from, to }) => rowOf(to) >= 0 && rowOf(to) < rowOf(from))
      assert.deepEqual(upwards, [])
    })
  }

  it('leave the sections to the table: the journal, the transaction and the phases import none', () => {
    const isSection = (path) => /^lib\/install\/sections\/(?!table\.ts|shared\/section\.ts)/.test(path)
    // The importers turn another installer's log into the sections' items, and the converters read what Setup left.
    const mayImport = (path) => /^lib\/install\/(sections|importers|convert)\//.test(path)
    const direct = importsIn('lib').filter(({ from, to }) => isSection(to) && !mayImport(from))
    assert.deepEqual(direct, [])
  })

  it('keep the importers out of the sections and the journal', () => {
    const isBelow = (path) => /^lib\/install\/(sections|journal)\//.test(path)
    const upwards = importsIn('lib').filter(({ from, to }) => isBelow(from) && to.startsWith('lib/install/importers/'))
    assert.deepEqual(upwards, [])
  })
})
