const assert = require('node:assert/strict')
const { readdirSync, readFileSync, statSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { createShortcut, shellExecute } = require('../..')
const { readShortcut } = require('../../dist/system/shortcut')
const { useScratch } = require('../support/scratch')
const { onlyOnWindows } = require('../support/win32')
const { needRealWindows, until, wide } = require('./support')

/** The header and the strings of a .lnk file, by [MS-SHLLINK]. */
function parseShortcut(path) {
  const bytes = readFileSync(path)
  const flags = bytes.readUInt32LE(20)
  const fields = { iconIndex: bytes.readInt32LE(56), show: bytes.readUInt32LE(60), hotkey: bytes.readUInt16LE(64) }
  let at = 76
  if (flags & 1) at += 2 + bytes.readUInt16LE(at)
  if (flags & 2) at += bytes.readUInt32LE(at)
  for (const [index, name] of ['description', 'relativePath', 'workingDirectory', 'args', 'icon'].entries()) {
    if (!(flags & (4 << index))) continue
    const end = at + 2 + 2 * bytes.readUInt16LE(at)
    // Wine counts the terminator.
    if (name !== 'relativePath') fields[name] = bytes.toString('utf16le', at + 2, end).replace(/\0$/, '')
    at = end
  }
  return fields
}

describe('createShortcut', () => {
  onlyOnWindows()
  const scratch = useScratch()
  const target = process.execPath

  it('stores every field', async () => {
    const fields = { description: 'Dïe 漢字', workingDirectory: scratch(), icon: scratch('app.ico'), iconIndex: -3 }
    const path = scratch('Group', 'App.lnk')
    await createShortcut(path, { ...fields, target, args: ['-x', 'a b'], hotkey: 'Ctrl+Alt+F5', show: 'maximized' })
    assert.deepEqual(parseShortcut(path), { ...fields, args: '-x "a b"', hotkey: 0x674, show: 3 })
  })

  it('makes a shortcut that the shell runs', async () => {
    const args = [join(__dirname, 'programs', 'record-arguments.js'), scratch('record'), 'a "b"']
    await createShortcut(scratch('run.lnk'), { target, args, workingDirectory: __dirname, show: 'minimized' })
    await shellExecute(scratch('run.lnk'))
    await until(() => statSync(scratch('record'), { throwIfNoEntry: false })?.size)
    assert.deepEqual(JSON.parse(readFileSync(scratch('record'), 'utf8')), { args: ['a "b"'], cwd: __dirname })
  })

  it('replaces a shortcut, on a long path, for a target that is not there yet', async () => {
    const folder = scratch('d'.repeat(150), 'e'.repeat(150))
    for (const description of ['first', 'second']) {
      await createShortcut(join(folder, 'App.lnk'), { target: scratch('later', 'app.exe'), description })
    }
    assert.deepEqual(readdirSync(folder), ['App.lnk'])
    const { description, workingDirectory } = parseShortcut(join(folder, 'App.lnk'))
    assert.deepEqual([description, workingDirectory], ['second', scratch('later')])
  })

  it('stores the AppUserModelID', async function () {
    const toastActivatorClsid = '11223344-5566-7788-99AA-BBCCDDEEFF00'
    const options = { target, appUserModelId: 'Vendor.App', toastActivatorClsid, preventPinning: true }
    await createShortcut(scratch('App.lnk'), { ...options, excludeFromShowInNewInstall: true })
    needRealWindows(this, "Wine accepts a shortcut's properties but does not store them")
    const bytes = readFileSync(scratch('App.lnk'))
    assert.ok(bytes.includes(wide('Vendor.App')))
    assert.ok(bytes.includes(Buffer.from('443322116655887799AABBCCDDEEFF00', 'hex')))
  })

  it('refuses what a shortcut cannot hold, and writes nothing', async () => {
    const misfits = [
      { target: '' },
      { target: 'https://example.invalid/' },
      { target: scratch('n'.repeat(255)) },
      { description: 'x'.repeat(260) },
      { hotkey: 'Ctrl+' },
      { hotkey: 'Win+K' },
      { show: 'hidden' },
      { toastActivatorClsid: 'Vendor.App' },
    ]
    const code = 'ERR_INVALID_ARG_VALUE'
    for (const misfit of misfits)
      await assert.rejects(createShortcut(scratch('a.lnk'), { target, ...misfit }), { code })
    await assert.rejects(createShortcut(scratch('app.exe'), { target }), { code })
    await assert.rejects(createShortcut(scratch('a.lnk')), { code: 'ERR_INVALID_ARG_TYPE' })
    assert.deepEqual(readdirSync(scratch()), [])
  })
})

describe('readShortcut', () => {
  onlyOnWindows()
  const scratch = useScratch()
  const call = { operation: 'test' }

  it('gives what the shortcut starts, and leaves the file as it was', async () => {
    const command = { target: process.execPath, args: `"Dïe 漢字" ${'x'.repeat(3000)}`, workingDirectory: scratch() }
    const path = scratch('App.lnk')
    await createShortcut(path, command)
    const state = () => [readFileSync(path), statSync(path).mtimeMs]
    const before = state()
    assert.deepEqual(await readShortcut(path, call), command)
    assert.deepEqual(state(), before)
  })

  it('reads one on a long path, whose target is missing', async () => {
    const path = scratch('d'.repeat(150), 'e'.repeat(150), 'App.lnk')
    const target = scratch('gone', 'app.exe')
    await createShortcut(path, { target })
    assert.deepEqual(await readShortcut(path, call), { target, args: '', workingDirectory: scratch('gone') })
  })

  it('gives undefined for what is missing or no shortcut', async () => {
    await createShortcut(scratch('folder.lnk', 'App.lnk'), { target: process.execPath })
    writeFileSync(scratch('cut.lnk'), readFileSync(scratch('folder.lnk', 'App.lnk')).subarray(0, 90))
    writeFileSync(scratch('empty.lnk'), '')
    writeFileSync(scratch('text.lnk'), 'text'.repeat(100))
    for (const name of ['missing.lnk', 'missing/App.lnk', 'folder.lnk', 'cut.lnk', 'empty.lnk', 'text.lnk']) {
      assert.equal(await readShortcut(scratch(name), call), undefined, name)
    }
  })
})
