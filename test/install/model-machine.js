// The real side of the model test: it carries actions out in a folder, and reads that back in the model's terms.
const fs = require('node:fs')
const { dirname, join } = require('node:path')
const { install, uninstall } = require('../..')
const { seam } = require('../../dist/core/seam')
const { FOLDER } = require('./model')
const { PLUG_IN } = require('./model-actions')
const { everythingIn, pack, relativeTo, snapshot, STATE } = require('./support')

const EPOCH = 1_600_000_000
const components = [
  { name: 'core', types: ['full', 'compact', 'custom'], flags: ['fixed'] },
  { name: 'extra', types: ['full'] },
]

function writeNode(path, { folder, link, text, time, readOnly }) {
  fs.mkdirSync(folder ? path : dirname(path), { recursive: true })
  if (link) fs.symlinkSync(link, path)
  if (folder || link) return
  if (fs.existsSync(path)) fs.chmodSync(path, 0o644)
  fs.writeFileSync(path, text)
  fs.utimesSync(path, EPOCH + time, EPOCH + time)
  if (readOnly) fs.chmodSync(path, 0o444)
}

function readNode(path) {
  const stats = fs.lstatSync(path)
  if (stats.isDirectory()) return FOLDER
  if (stats.isSymbolicLink()) return { link: fs.readlinkSync(path) }
  const time = Math.round(stats.mtimeMs / 1000) - EPOCH
  return { text: fs.readFileSync(path, 'utf8'), time, readOnly: (stats.mode & 0o200) === 0 }
}

const namesIn = (folder) => (fs.existsSync(folder) ? fs.readdirSync(folder) : [])

class Machine {
  constructor(base) {
    Object.assign(this, { base, root: join(base, 'machine'), receipts: join(base, 'receipts') })
    for (const folder of [this.root, this.receipts]) fs.mkdirSync(folder, { recursive: true })
    seam.receiptsFolder = this.receipts
  }

  at(path) {
    return join(this.root, path)
  }

  relative(paths) {
    return relativeTo(this.root, paths).toSorted()
  }

  actAsUser({ user, path, node }) {
    if (user === 'write') writeNode(this.at(path), node)
    else fs.rmSync(this.at(path), { recursive: true })
  }

  #planOf({ appId, version, dir, defaultDir, removeObsolete, payload, entries }) {
    const sources = join(this.base, `version-${version}`)
    for (const [index, { tree }] of entries.entries()) {
      for (const [name, node] of Object.entries(tree))
        writeNode(join(sources, `${index}`, name), { ...node, time: version })
    }
    const isPacked = payload && entries.length > 0
    return {
      ...{ appId, appName: appId, appVersion: `${version}.0`, removeObsolete, components },
      ...(defaultDir ? { defaultDir: this.at(defaultDir) } : { dir: this.at(dir) }),
      sharedDir: appId === PLUG_IN,
      payload: isPacked ? pack(sources, `${sources}.${payload}`) : undefined,
      files: entries.map(({ destination, flags, readOnly, isExtra }, index) => ({
        ...everythingIn(isPacked ? `${index}` : join(sources, `${index}`), ...flags),
        destDir: destination === '{app}' ? destination : this.at(destination),
        attribs: readOnly ? ['readonly'] : undefined,
        components: isExtra ? 'extra' : undefined,
      })),
    }
  }

  /** Gives the function that makes the action's call, with more options. */
  prepare(action, dir) {
    const { call, appId, type, by, removeChanged } = action
    if (call === 'install') {
      const plan = this.#planOf(action)
      return (options) => install(plan, { type, ...options })
    }
    const which = { dir: this.at(dir), appId: { appId }, both: { appId, dir: this.at(dir) } }[by]
    return (options) => uninstall(which, { removeChanged, ...options })
  }

  /** All but the folder of journals in `dir`. */
  read(dir, folder = '.') {
    const nodes = {}
    for (const name of fs.readdirSync(this.at(folder))) {
      const path = folder === '.' ? name : `${folder}/${name}`
      if (path === `${dir}/${STATE}`) continue
      nodes[path] = readNode(this.at(path))
      if (nodes[path].folder) Object.assign(nodes, this.read(dir, path))
    }
    return nodes
  }

  /** Counts what is in the folders of journals and of receipts. What `repair` has kept aside may stay with a journal. */
  countRecords(dir) {
    const state = namesIn(join(this.at(dir), STATE))
    const isKeptAside = (name) => name.includes('.damaged-') && state.includes(name.split('.')[0])
    return {
      hasState: fs.existsSync(join(this.at(dir), STATE)),
      journals: state.filter((name) => !isKeptAside(name)).length,
      receipts: namesIn(this.receipts).flatMap((name) => namesIn(join(this.receipts, name))).length,
    }
  }

  journalOf(appId, dir) {
    const state = join(this.at(dir), STATE)
    const pattern = appId === PLUG_IN ? /^journal-\w+$/ : /^journal$/
    return join(
      state,
      namesIn(state).find((name) => pattern.test(name)),
    )
  }

  /** Equal only if nothing differs but the time of a journal. */
  exactState() {
    const items = Object.entries({ ...snapshot(this.root), ...snapshot(this.receipts) })
    return Object.fromEntries(items.map(([name, item]) => [name, /\/journal-\w+$/.test(name) ? item[0] : item]))
  }
}

module.exports = { Machine }
