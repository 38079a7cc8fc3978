const { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } = require('node:fs')
const { dirname, join } = require('node:path')

/** Writes `{ 'a/b': content }` below `root`, and returns the full paths. `null`, or a last "/", is a folder. */
function writeTree(root, files) {
  mkdirSync(root, { recursive: true })
  return Object.entries(files).map(([name, content]) => {
    const [path, isFolder] = [join(root, name), content === null || name.endsWith('/')]
    mkdirSync(isFolder ? path : dirname(path), { recursive: true })
    if (!isFolder) writeFileSync(path, content)
    return path
  })
}

/** Everything below `root` by its "/" path: a file's text, `{ link }`, or null for a directory. */
function describeTree(root, prefix = '') {
  const tree = {}
  for (const name of readdirSync(join(root, prefix))) {
    const [path, fullPath] = [prefix + name, join(root, prefix, name)]
    const status = lstatSync(fullPath)
    if (status.isDirectory()) Object.assign(tree, { [path]: null }, describeTree(root, `${path}/`))
    else tree[path] = status.isSymbolicLink() ? { link: readlinkSync(fullPath) } : readFileSync(fullPath, 'latin1')
  }
  return tree
}

module.exports = { describeTree, writeTree }
