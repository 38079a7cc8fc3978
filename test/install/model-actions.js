// Seeded choices of what happens next to a machine. The names are few, so that versions and the user collide.
const { randomBytes } = require('../support/random')
const { isWindows } = require('../support/tools')
const { FOLDER, isAtOrBelow } = require('./model')

const HOST = 'Host'
const PLUG_IN = 'PlugIn'
const NAMES = ['a', 'b', 'c']
const DIRS = ['vendor/app', 'elsewhere']
const OUTSIDE = 'common'
/** Two of one size, which only their digests tell apart. */
const TEXTS = ['one', 'two', 'three', '']
const MOST_STEPS_BEFORE_FAULT = 70

class Actions {
  #bytes
  #used = 0
  #clock = 0
  /** The last version's files, by appId and destination. */
  #trees = new Map()

  constructor(seed) {
    this.#bytes = randomBytes(1 << 16, seed)
    // A sequence that leaves some features out gets further with the others.
    this.uses = Object.fromEntries(['plugIn', 'flags', 'faults', 'user'].map((name) => [name, this.#chance(0.6)]))
  }

  #fraction() {
    return this.#bytes.readUInt16LE((this.#used += 2)) / 2 ** 16
  }

  #chance(probability) {
    return this.#fraction() < probability
  }

  #oneOf(choices) {
    return choices[Math.floor(this.#fraction() * choices.length)]
  }

  #leaf() {
    if (this.#chance(0.12)) return FOLDER
    if (!isWindows && this.#chance(0.2)) return { link: this.#oneOf(['nowhere', '.']) }
    return { text: this.#oneOf(TEXTS) }
  }

  #nextTree(key, changes) {
    const tree = { ...this.#trees.get(key) }
    for (let left = changes + (this.#trees.has(key) ? 0 : 2); left > 0; left--) {
      const path = Array.from({ length: this.#oneOf([1, 1, 2, 2, 3]) }, () => this.#oneOf(NAMES)).join('/')
      for (const old of Object.keys(tree)) if (isAtOrBelow(old, path) || isAtOrBelow(path, old)) delete tree[old]
      if (this.#chance(0.75)) tree[path] = this.#leaf()
    }
    this.#trees.set(key, tree)
    return tree
  }

  /** Deals the tree's leaves out to a plain entry, one of a component, and one with flags. */
  #entriesFor(destination, tree) {
    const plain = () => ({ destination, tree: {}, flags: [], readOnly: false })
    const flags = ['onlyifdoesntexist', 'uninsneveruninstall', 'overwritereadonly'].filter(() => this.#chance(0.35))
    const entries = [plain(), { ...plain(), isExtra: true }, { ...plain(), flags, readOnly: this.#chance(0.4) }]
    for (const [path, node] of Object.entries(tree)) {
      const index = this.#oneOf(this.uses.flags && !node.folder ? [0, 0, 1, 2, 2] : [0, 0, 0, 1])
      // Files are installed through someone else's link to a folder, and the model follows no links.
      const mayChangeHands = this.uses.plugIn || this.uses.flags
      entries[index].tree[path] = node.link === '.' && mayChangeHands ? { link: 'missing' } : node
    }
    return entries.filter((entry) => Object.keys(entry.tree).length > 0)
  }

  #mishap() {
    if (!this.uses.faults || this.#chance(0.55)) return { dryRun: this.#chance(0.3) }
    if (this.#chance(0.2)) return { flipAt: this.#fraction(), dryRun: this.#chance(0.3) }
    const step = Math.floor(this.#fraction() * MOST_STEPS_BEFORE_FAULT)
    return { fault: this.#oneOf(['error', 'abort', 'lasting error']), step }
  }

  #install(model, appId) {
    const dir = model.programs.size > 0 ? model.dir : this.#oneOf(DIRS)
    const defaultDir = model.programs.get(appId)?.hasReceipt ? this.#oneOf(DIRS) : dir
    return {
      ...{ call: 'install', appId, version: ++this.#clock, dir },
      defaultDir: this.#chance(0.5) ? defaultDir : undefined,
      removeObsolete: this.#chance(0.5),
      type: this.#oneOf([undefined, undefined, 'full', 'compact']),
      payload: this.#oneOf([undefined, undefined, undefined, '7z', 'tar.xz']),
      entries: [
        ...this.#entriesFor('{app}', this.#nextTree(`${appId} inside`, this.#oneOf([0, 1, 2, 4]))),
        ...(this.#chance(0.5)
          ? this.#entriesFor(OUTSIDE, this.#nextTree(`${appId} outside`, this.#oneOf([0, 1])))
          : []),
      ],
      ...this.#mishap(),
    }
  }

  #namingOf(model, appId) {
    const { hasReceipt, hasJournal } = model.programs.get(appId) ?? {}
    const byFolder = (appId === HOST && hasJournal) || (hasReceipt && !hasJournal && model.programs.size === 1)
    return this.#oneOf(['both', ...(hasReceipt ? ['appId'] : []), ...(byFolder ? ['dir'] : [])])
  }

  uninstall(model, appId) {
    return { call: 'uninstall', appId, by: this.#namingOf(model, appId), removeChanged: this.#chance(0.3) }
  }

  #byUser({ disk, dir }) {
    const pathsOf = (test) => [...disk].flatMap(([path, node]) => (test(node, path) ? path : []))
    const mine = { text: `the user's ${++this.#clock}`, time: this.#clock, readOnly: false }
    const kind = this.#oneOf(['edit', 'edit', 'add', 'add', 'add folder', 'delete', 'delete', 'delete all'])
    if (kind === 'delete all') return disk.has(dir) && { user: 'delete', path: dir }
    if (kind === 'delete') {
      const path = this.#oneOf(pathsOf((_, each) => !isAtOrBelow(each, dir)))
      return path && { user: 'delete', path }
    }
    if (kind === 'edit') {
      const path = this.#oneOf(pathsOf((node) => node.text !== undefined))
      return path && { user: 'write', path, node: { ...mine, readOnly: disk.get(path).readOnly } }
    }
    const folder = this.#oneOf(pathsOf((node) => node.folder))
    const path = `${folder}/${this.#oneOf([...NAMES, 'mine'])}`
    return folder && !disk.has(path) && { user: 'write', path, node: kind === 'add' ? mine : FOLDER }
  }

  next(model) {
    const appId = this.uses.plugIn && this.#chance(0.4) ? PLUG_IN : HOST
    const byUser = this.uses.user && this.#chance(0.4) && this.#byUser(model)
    if (byUser) return byUser
    const removes = model.dir && this.#chance(model.programs.has(appId) ? 0.2 : 0.03)
    return removes ? { ...this.uninstall(model, appId), ...this.#mishap() } : this.#install(model, appId)
  }
}

module.exports = { Actions, HOST, PLUG_IN }
