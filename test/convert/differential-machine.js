// What a script may change on this machine, as one flat object, and the way back to a clean machine.
const fs = require('node:fs')
const { join } = require('node:path')
const { getFolderPath, hash, registry } = require('../..')
const { examine } = require('../../dist/files')
const { readAccessList } = require('../../dist/system/security')
const { readShortcut } = require('../../dist/system/shortcut')
const { readRecords } = require('../install/recorder')

// prettier-ignore
const COMMON_FOLDERS = [
  'programFiles', 'programFilesX86', 'userProgramFiles', 'commonAppData', 'appData', 'localAppData', 'programs',
  'commonPrograms', 'desktop', 'commonDesktop', 'windows', 'systemNative', 'systemX86',
]
const WINDOWS = 'Software\\Microsoft\\Windows\\CurrentVersion'
const COMMON_KEYS = ['Software', 'Software\\Classes', `${WINDOWS}\\Uninstall`, `${WINDOWS}\\App Paths`]
const COMMON_VALUES = [`${WINDOWS}\\SharedDLLs`, `${WINDOWS}\\Run`]
const HIVES = [
  ['HKLM', 64],
  ['HKLM', 32],
  ['HKCU', 64],
]
/** Read-only, hidden, system and not indexed. */
const ATTRIBUTES = 0x2007
/** A later time is that of this run. */
const STARTED = Date.now() - 60_000

/** The fields of a .lnk file, by its documented layout. Its other bytes tell when and where it was made. */
async function shortcutAt(path) {
  const bytes = fs.readFileSync(path)
  const flags = bytes.readUInt32LE(20)
  let next = 76
  if (flags & 1) next += 2 + bytes.readUInt16LE(next)
  if (flags & 2) next += bytes.readUInt32LE(next)
  const [comment, , , , icon] = [4, 8, 16, 32, 64].map((bit) => {
    const start = next + 2
    if (flags & bit) next = start + 2 * bytes.readUInt16LE(next)
    return flags & bit ? bytes.toString('utf16le', start, next).replace(/\0$/, '') : ''
  })
  const numbers = { iconIndex: bytes.readInt32LE(56), show: bytes.readUInt32LE(60), hotkey: bytes.readUInt16LE(64) }
  return { ...(await readShortcut(path, { operation: 'test' })), comment, icon, ...numbers }
}

async function fileAt(path) {
  if (/\.lnk$/i.test(path)) return shortcutAt(path)
  const bytes = fs.readFileSync(path)
  // Wine's own INI writer adds blank lines.
  if (/\.(ini|url)$/i.test(path)) return bytes.toString('latin1').split('\r\n').filter(Boolean)
  const { mtime } = fs.statSync(path)
  const contents = bytes.length > 200 ? hash('sha256', bytes) : bytes.toString('latin1')
  return { contents, time: mtime > STARTED && mtime < Date.now() + 60_000 ? 'now' : mtime.toISOString() }
}

/** `isOurs` picks the names in common folders and keys. All of `folder` counts, and `log` is the recorder's. */
function machineOf({ isOurs, folder, log }) {
  const namesIn = (path) => (fs.existsSync(path) ? fs.readdirSync(path) : [])
  const ownPaths = () => [
    ...namesIn(folder).map((name) => join(folder, name)),
    ...COMMON_FOLDERS.map((name) => getFolderPath(name)).flatMap((path) =>
      namesIn(path)
        .filter(isOurs)
        .map((name) => join(path, name)),
    ),
  ]
  const inEachHive = (keys, list) =>
    HIVES.flatMap(([root, view]) => keys.flatMap((key) => list(`${root}\\${key}`, view)))
  const ownKeys = () =>
    inEachHive(COMMON_KEYS, (key, view) =>
      (registry.keys(key, { view }) ?? []).filter(isOurs).map((name) => ({ key: `${key}\\${name}`, view })),
    )
  const ownValues = () =>
    inEachHive(COMMON_VALUES, (key, view) =>
      (registry.values(key, { view }) ?? [])
        .filter(({ name }) => isOurs(name))
        .map(({ name }) => ({ key, view, name })),
    )

  async function state() {
    const found = {}
    async function addPath(path) {
      const { kind, attributes } = examine(path)
      found[path] = kind === 'folder' ? 'a folder' : await fileAt(path)
      if (attributes & ATTRIBUTES) found[`${path}: attributes`] = attributes & ATTRIBUTES
      if (/granted[^\\]*$/.test(path)) found[`${path}: access`] = readAccessList(path)
      if (kind === 'folder') for (const name of namesIn(path)) await addPath(join(path, name))
    }
    // Windows shares these keys between the views, and Wine does so only for a 32-bit program.
    const nameOf = (key, view) => (key.includes('\\Classes\\') ? key : `${view} ${key}`)
    function addValue({ key, view, name }) {
      const { type, raw } = registry.getValue(key, name, { view })
      found[`${nameOf(key, view)}: ${name}`] = `${type} ${raw.toString(/sz|string/.test(type) ? 'utf16le' : 'hex')}`
    }
    function addKey({ key, view }) {
      found[nameOf(key, view)] = key.endsWith('granted') ? readAccessList({ key, view }) : 'a key'
      for (const { name } of registry.values(key, { view })) addValue({ key, view, name })
      for (const name of registry.keys(key, { view })) addKey({ key: `${key}\\${name}`, view })
    }
    for (const path of ownPaths()) await addPath(path)
    ownKeys().forEach(addKey)
    ownValues().forEach(addValue)
    // Each is named by its first argument, so that one that is missing does not shift the others.
    const records = readRecords(log).map((each) => [/ (#\S+)/.exec(each.commandLine)?.[1] ?? each.commandLine, each])
    for (const [name, record] of records) found[`program ${name}`] = record
    found.programs = records.map(([name]) => name).join(' ')
    fs.rmSync(log, { force: true })
    return found
  }

  function clear() {
    for (const path of [...ownPaths(), log]) fs.rmSync(path, { recursive: true, force: true, maxRetries: 10 })
    for (const { key, view } of ownKeys()) registry.deleteKey(key, { view, recursive: true })
    for (const { key, view, name } of ownValues()) registry.deleteValue(key, name, { view })
  }

  return { state, clear }
}

module.exports = { machineOf }
