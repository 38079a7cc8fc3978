// Describes the public surface as text. Run as a program (npm run surface), it writes the snapshot.
// It reads the declarations that tsc emits, which are regular enough to need no parser.
const { readFileSync, writeFileSync } = require('node:fs')
const { dirname, join } = require('node:path')

const index = join(__dirname, '../../dist/index.d.ts')
const snapshot = join(__dirname, 'surface.txt')

const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(?:class|const|enum|function|interface|type) (\w+)/
const LINK = /^(import|export) (?:type )?(?:\{(.*)\}|\*)(?: from ['"](.+)['"])?;$/s
const INLINE_IMPORT = /import\(['"](\.[^'"]*)['"]\)\.(\w+)/g
const COMMENT = /^ *\/\*\*.*?\*\/\n/gms

const modules = new Map()

function fileOf(specifier, from) {
  return require.resolve(join(dirname(from), specifier)).replace(/\.js$/, '.d.ts')
}

/** A module's own declarations, and its links to names elsewhere. */
function readModule(file) {
  if (modules.has(file)) return modules.get(file)
  const module = { declarations: [], links: [], stars: [] }
  // Each statement starts in the first column, after its comment if it has one.
  for (const statement of readFileSync(file, 'utf8').split(/(?<!\*\/\r?\n)^(?=[a-z/])/m)) {
    const text = statement.replaceAll('\r', '').replace(COMMENT, '').trim()
    const [, name] = DECLARATION.exec(text) ?? []
    const [, keyword, list, specifier] = LINK.exec(text) ?? []
    if (name) {
      module.declarations.push({ file, name, text, documented: statement.startsWith('/**') })
    } else if (keyword && (specifier === undefined || specifier.startsWith('.'))) {
      const from = specifier === undefined ? file : fileOf(specifier, file)
      if (list === undefined) module.stars.push(from)
      for (const [, original, alias = original] of list?.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g) ?? []) {
        module.links.push({ name: alias, original, from, exported: keyword === 'export' })
      }
    }
  }
  modules.set(file, module)
  return module
}

function exportedNames(file) {
  const { declarations, links, stars } = readModule(file)
  const own = [
    ...declarations.filter(({ text }) => text.startsWith('export')),
    ...links.filter((link) => link.exported),
  ]
  return [...new Set([...own.map(({ name }) => name), ...stars.flatMap(exportedNames)])].toSorted()
}

/** The declarations, several for an overloaded function, that a name has in a module. */
function lookUp(file, name) {
  const { declarations, links, stars } = readModule(file)
  const own = declarations.filter((declaration) => declaration.name === name)
  if (own.length > 0) return own
  const link = links.find((item) => item.name === name && (item.from !== file || item.original !== name))
  if (link) return lookUp(link.from, link.original)
  return stars.flatMap((star) => (exportedNames(star).includes(name) ? lookUp(star, name) : []))
}

/** The exports, and every type that they mention, exported or not. */
function reachableDeclarations() {
  const found = new Set(exportedNames(index).flatMap((name) => lookUp(index, name)))
  for (const { file, text } of found) {
    const imported = [...text.matchAll(INLINE_IMPORT)].flatMap(([, from, name]) => lookUp(fileOf(from, file), name))
    const names = text.replace(/'.*?'|".*?"/g, '').match(/\b[A-Z]\w*|(?<=typeof )\w+/g) ?? []
    for (const declaration of [...imported, ...names.flatMap((name) => lookUp(file, name))]) found.add(declaration)
  }
  return [...found]
}

/** It names no file, so that moving code about changes nothing. */
function describeSurface() {
  const values = Object.keys(require('../..'))
  const declarations = reachableDeclarations()
    .toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
    .map(({ text }) => text.replace(/^(export )?(declare )?/, '').replace(INLINE_IMPORT, '$2'))
    .filter((text) => !/^const (\w+): typeof \1;$/.test(text))
    .map((text) => text.replace(/^ *(private .*|#private;)\n/gm, ''))
  const sections = {
    Values: values.toSorted(),
    Types: exportedNames(index).filter((name) => !values.includes(name)),
    'Error codes': require('../../dist/core/errors').errorCodes.toSorted(),
    Declarations: declarations,
  }
  return Object.entries(sections)
    .map(([title, lines]) => `# ${title}\n\n${lines.join('\n')}\n`)
    .join('\n')
}

const undocumentedExports = () => exportedNames(index).filter((name) => !lookUp(index, name)[0]?.documented)

if (require.main === module) writeFileSync(snapshot, describeSurface())

module.exports = { describeSurface, snapshot, undocumentedExports }
