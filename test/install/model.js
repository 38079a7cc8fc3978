// What must be on disk after each call, by the manual's rules. It knows nothing of journals, and touches no file.
//
// Paths are relative, with "/". A node is `{ folder: true }`, `{ link }` or `{ text, time, readOnly }`.
const { dirname } = require('node:path').posix

const FOLDER = { folder: true }

const isAtOrBelow = (folder, path) => path === folder || path.startsWith(`${folder}/`)
const withFoldersAbove = (path) => (path === '.' ? [] : [...withFoldersAbove(dirname(path)), path])
const isAlike = (a, b) => !a.folder && !b.folder && a.text === b.text && a.link === b.link

class Model {
  disk = new Map()
  /** By appId: `{ version, type, files, folders, homes, hasJournal, hasReceipt }`. `homes` were made for `{app}`. */
  programs = new Map()
  /** `{app}`, of the host and the plug-in alike. */
  dir = undefined

  copy() {
    return Object.assign(new Model(), structuredClone({ ...this }))
  }

  pathsAtOrBelow(folder) {
    return [...this.disk.keys()].filter((path) => isAtOrBelow(folder, path))
  }

  delete(path) {
    for (const each of this.pathsAtOrBelow(path)) this.disk.delete(each)
    if (path !== this.dir) return
    for (const [appId, program] of this.programs) {
      program.hasJournal = false
      this.#forget(program, path)
      if (!program.hasReceipt) this.programs.delete(appId)
    }
  }

  #forget({ files, folders }, top) {
    for (const list of [files, folders]) for (const path of list.keys()) if (isAtOrBelow(top, path)) list.delete(path)
  }

  #othersThan(program) {
    return [...this.programs.values()].filter((other) => other !== program)
  }

  #isAsInstalled({ files, folders }, path) {
    const node = this.disk.get(path)
    return node.folder ? folders.has(path) : files.has(path) && isAlike(files.get(path), node)
  }

  /** Removes what stands where another kind of thing is needed. That must be ours, and as we installed it. */
  #makeWay(program, path, code, outcome) {
    const paths = this.pathsAtOrBelow(path)
    if (!paths.every((each) => this.#isAsInstalled(program, each))) outcome.refusals.push(code)
    outcome.removed.push(...paths.filter((each) => !this.disk.get(each).folder))
    this.delete(path)
  }

  #needFolder(program, path, flags, outcome, adopted) {
    if (isAtOrBelow(path, this.dir)) return
    if (this.disk.has(path) && !this.disk.get(path).folder) this.#makeWay(program, path, 'ENOTDIR', outcome)
    const isShared = this.#othersThan(program).some((other) => other.hasJournal && other.folders.has(path))
    // As in Setup, a folder that is made for a file which is never uninstalled stays too.
    const isMade = !this.disk.has(path) && !flags.includes('uninsneveruninstall')
    if (isMade || isShared || adopted.includes(path)) program.folders.add(path)
    program.files.delete(path)
    this.disk.set(path, FOLDER)
  }

  #putFile(program, path, node, flags, outcome) {
    if (this.disk.get(path)?.folder) this.#makeWay(program, path, 'EISDIR', outcome)
    const existing = this.disk.get(path)
    let record = program.files.get(path)
    this.#forget(program, path)
    if (existing && flags.includes('onlyifdoesntexist')) {
      outcome.files[path] = 'skipped'
    } else {
      const isOwnMark =
        record?.readOnly || (node.readOnly && (flags.includes('uninsneveruninstall') ? outcome.previous : record))
      if (existing?.readOnly && !isOwnMark && !flags.includes('overwritereadonly')) outcome.refusals.push('EACCES')
      outcome.files[path] = existing && isAlike(existing, node) ? 'unchanged' : 'installed'
      this.disk.set(path, node)
      record = node
    }
    if (record && !flags.includes('uninsneveruninstall')) program.files.set(path, record)
  }

  #removeFile(program, path, removeChanged, outcome) {
    const [record, node] = [program.files.get(path), this.disk.get(path)]
    program.files.delete(path)
    if (!node || node.folder) return
    // A file goes with the last of the programs that installed it alike, and otherwise with the one whose contents it
    // has. Once the user has edited it, it is left to the later installation.
    const isTheirs = this.#othersThan(program).some(({ files, version }) => {
      const theirs = files.get(path)
      const isLater = version > program.version && !isAlike(record, node)
      return theirs && (isAlike(theirs, record) || isAlike(theirs, node) || isLater)
    })
    const isIntact = isAlike(record, node) && (record.readOnly || !node.readOnly)
    if (!isTheirs && (isIntact || removeChanged)) {
      this.disk.delete(path)
      outcome.removed.push(path)
      return
    }
    outcome.spared.push(path)
    if (!isTheirs) program.files.set(path, record)
  }

  /** Gives those of the folders that no other program has. */
  #prune(program, folders) {
    const own = folders.filter((path) => !this.#othersThan(program).some((other) => other.folders.has(path)))
    for (const path of own.toSorted().toReversed()) {
      if (this.disk.get(path)?.folder && this.pathsAtOrBelow(path).length === 1) this.disk.delete(path)
      if (!this.disk.get(path)?.folder) program.folders.delete(path)
    }
    return own
  }

  #makeHome(program) {
    const neighbours = program.hasJournal ? [] : this.#othersThan(program).filter((other) => other.hasJournal)
    for (const path of withFoldersAbove(this.dir)) {
      if (!this.disk.has(path) || neighbours.some(({ homes }) => homes.has(path))) program.homes.add(path)
      this.disk.set(path, FOLDER)
    }
  }

  /** With any `refusals`, the call must fail with one of those codes, and this model is to be thrown away. */
  install({ appId, version, entries, type, removeObsolete, defaultDir }, isRepair) {
    const outcome = { files: {}, removed: [], spared: [], leftOut: [], refusals: [], previous: this.describe(appId) }
    const program = this.programs.get(appId) ?? {
      files: new Map(),
      folders: new Set(),
      homes: new Set(),
      type: 'full',
      version,
    }
    this.programs.set(appId, program)
    this.#makeHome(program)
    Object.assign(program, { type: type ?? program.type, hasJournal: true })
    program.hasReceipt ||= defaultDir !== undefined

    // A repair cannot know who made the folders inside {app}, and takes those that the plan needs for ours.
    const adopted = isRepair ? this.pathsAtOrBelow(this.dir).filter((path) => this.disk.get(path).folder) : []
    const wanted = new Set()
    for (const [index, { destination, tree, flags, readOnly, isExtra }] of entries.entries()) {
      if (isExtra && program.type !== 'full') {
        outcome.leftOut.push(`plan.files[${index}]`)
        continue
      }
      for (const [name, node] of Object.entries(tree)) {
        const path = `${destination === '{app}' ? this.dir : destination}/${name}`
        for (const each of withFoldersAbove(path)) wanted.add(each)
        for (const folder of withFoldersAbove(node.folder ? path : dirname(path)))
          this.#needFolder(program, folder, flags, outcome, adopted)
        if (node.folder) continue
        this.#putFile(program, path, node.link ? node : { ...node, time: version, readOnly }, flags, outcome)
      }
    }
    const obsolete = (list) => [...list.keys()].filter((path) => removeObsolete && !wanted.has(path))
    for (const path of obsolete(program.files)) this.#removeFile(program, path, false, outcome)
    this.#prune(program, obsolete(program.folders))
    program.version = version
    return outcome
  }

  uninstall({ appId, removeChanged }) {
    const program = this.programs.get(appId)
    const outcome = { removed: [], spared: [], leftOut: [], refusals: program ? [] : ['ENOENT'] }
    if (!program) return outcome
    for (const path of Array.from(program.files.keys())) this.#removeFile(program, path, removeChanged, outcome)
    const folders = this.#prune(program, [...program.folders])
    this.programs.delete(appId)
    if (!this.#othersThan(program).some((other) => other.hasJournal)) this.#prune(program, [...program.homes])
    const left = [this.dir, ...folders]
      .filter((folder) => this.disk.get(folder)?.folder)
      .flatMap((folder) => this.pathsAtOrBelow(folder))
    return {
      ...outcome,
      kept: [...new Set([...left.filter((path) => !this.disk.get(path).folder), ...outcome.spared])],
    }
  }

  describe(appId) {
    const program = this.programs.get(appId)
    const components = program?.type === 'full' ? ['core', 'extra'] : ['core']
    return program && { appId, appVersion: `${program.version}.0`, dir: this.dir, components }
  }

  verify(appId) {
    const files = [...this.programs.get(appId).files]
    return {
      missing: files.flatMap(([path]) => (this.disk.has(path) ? [] : path)),
      changed: files.flatMap(([path, record]) => (isAlike(record, this.disk.get(path) ?? record) ? [] : path)),
    }
  }
}

module.exports = { FOLDER, Model, isAtOrBelow, withFoldersAbove }
