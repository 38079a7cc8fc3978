const assert = require('node:assert/strict')
const { addToPath, getEnvironmentVariable, isOnPath, removeFromPath, setEnvironmentVariable } = require('../..')
const win32 = require('../support/win32')
const { usePrograms, wide } = require('./support')

const REG_SZ = 1
const REG_EXPAND_SZ = 2
const REG_MULTI_SZ = 7
const KEY_QUERY_VALUE = 1
const KEY_SET_VALUE = 2
const USER = 'HKCU\\Environment'
const MACHINE = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment'
const quiet = { broadcast: false }

describe('the stored environment', () => {
  win32.onlyOnWindows()
  const start = usePrograms()
  afterEach(() => ['HKCU', 'HKLM'].forEach((root) => win32.redirectRoot(root)))
  const key = win32.useScratchKey()
  beforeEach(() => {
    win32.redirectRoot('HKLM', key('machine'))
    win32.redirectRoot('HKCU', key('user'))
  })

  const store = (text, type = REG_EXPAND_SZ) => win32.writeRaw(USER, 'Path', type, wide(`${text}\0`))
  const assertStored = (text, type = REG_EXPAND_SZ, place = USER, name = 'Path') =>
    assert.deepEqual(win32.readRaw(place, name), { type, bytes: wide(`${text}\0`) })

  describe('PATH', () => {
    it('is created expandable, and adding is repeatable', async () => {
      assert.deepEqual(await removeFromPath('C:\\a', quiet), { changed: false })
      assert.equal(win32.readRaw(USER, 'Path'), undefined)
      assert.deepEqual(await addToPath('C:\\a', quiet), { changed: true })
      assert.deepEqual(await addToPath('"c:\\A\\"', quiet), { changed: false, previous: 'C:\\a' })
      assert.deepEqual(await addToPath('C:\\b', { ...quiet, position: 'start' }), { changed: true, previous: 'C:\\a' })
      assertStored('C:\\b;C:\\a')
      assert.deepEqual(
        [isOnPath('c:/b'), isOnPath('C:\\c'), isOnPath('C:\\b', { scope: 'machine' })],
        [true, false, false],
      )
    })

    for (const type of [REG_SZ, REG_EXPAND_SZ]) {
      it(`keeps the type ${type} and every code unit of the other entries`, async () => {
        const before = '%SystemRoot%;;C:\\Пользователи\\漢字;C:\\\ud800 ;"C:\\x;y";'
        store(before, type)
        await addToPath('C:\\new', quiet)
        assertStored(`${before}C:\\new;`, type)
        await removeFromPath('C:\\new', quiet)
        assertStored(before, type)
      })
    }

    it('sees through stored variables, which outrank those of this process', async () => {
      win32.writeRaw(MACHINE, 'Apps', REG_SZ, wide('D:\\Apps\0'))
      win32.writeRaw(USER, 'TEMP', REG_EXPAND_SZ, wide('%apps%\\Tool\0'))
      store('%Temp%\\bin;%PATH%;%SystemRoot%')
      assert.equal((await addToPath('D:\\Apps\\Tool\\bin', quiet)).changed, false)
      await removeFromPath('D:\\Apps\\Tool\\bin', quiet)
      await removeFromPath(process.env.SystemRoot, quiet)
      assertStored('%PATH%')
    })

    it('expands what it adds to a plain string, where Windows would not', async () => {
      store('C:\\a', REG_SZ)
      await addToPath('%SystemRoot%\\x', quiet)
      await assert.rejects(addToPath('%NOT_SET%\\x', quiet), { code: 'ERR_UNSUPPORTED' })
      assertStored(`C:\\a;${process.env.SystemRoot}\\x`, REG_SZ)
    })

    it('adds where Windows will see it in a value that is unterminated, or goes on after a NUL', async () => {
      win32.writeRaw(USER, 'Path', REG_EXPAND_SZ, wide('C:\\a'))
      await addToPath('C:\\b', quiet)
      assertStored('C:\\a;C:\\b')
      store('C:\\a\0rest')
      await addToPath('C:\\b', quiet)
      assertStored('C:\\a;C:\\b\0rest')
    })

    it('is never cut short', async () => {
      const long = `C:\\${'x'.repeat(32750)}`
      store(long)
      await addToPath('C:\\fits', quiet)
      await assert.rejects(addToPath('C:\\too\\much', quiet), { code: 'ERR_LIMIT_EXCEEDED' })
      assertStored(`${long};C:\\fits`)
      store(`${long};C:\\x;${long}`)
      await removeFromPath('C:\\x', quiet)
      assertStored(`${long};${long}`)
    })

    it('is not written after a failed read', async () => {
      store('C:\\precious')
      await win32.withKeyDenied(USER, KEY_QUERY_VALUE, async () => {
        await assert.rejects(addToPath('C:\\a', quiet), { code: 'EACCES', operation: 'addToPath' })
        assert.throws(() => getEnvironmentVariable('Path'), { code: 'EACCES' })
      })
      assertStored('C:\\precious')
      store('C:\\precious\0', REG_MULTI_SZ)
      await assert.rejects(addToPath('C:\\a', quiet), { code: 'ERR_UNSUPPORTED' })
      assertStored('C:\\precious\0', REG_MULTI_SZ)
    })

    it('refuses a directory that is empty, relative or impossible', async () => {
      for (const bad of ['', ' ', '""', 'bin', '.', 'C:bin', '\\bin', 'C:\\a"b', 'C:\\a\0', 'C:\\a\n']) {
        await assert.rejects(addToPath(bad, quiet), { code: 'ERR_INVALID_ARG_VALUE' })
      }
      await assert.rejects(addToPath('C:\\a', { scope: 'system' }), { code: 'ERR_INVALID_ARG_VALUE' })
      assert.equal(win32.readRaw(USER, 'Path'), undefined)
    })

    it("edits the machine's, and asks for elevation when that is denied", async () => {
      const options = { ...quiet, scope: 'machine' }
      await addToPath('C:\\a', options)
      await win32.withKeyDenied(MACHINE, KEY_SET_VALUE, () =>
        win32.withoutElevation(() => assert.rejects(addToPath('C:\\b', options), { code: 'ERR_ELEVATION_REQUIRED' })),
      )
      assertStored('C:\\a', REG_EXPAND_SZ, MACHINE)
      assert.equal(win32.readRaw(USER, 'Path'), undefined)
    })

    it('loses nothing when processes edit at once', async () => {
      const prefixes = ['a', 'b', 'c']
      const editors = prefixes.map((prefix) => start('edit-path', [key('user'), prefix, '30']))
      await Promise.all(editors.map((editor) => editor.nextLine()))
      editors.forEach((editor) => editor.go())
      const evens = (prefix) => Array.from({ length: 15 }, (_, index) => `C:\\${prefix}${index * 2}`)
      await Promise.all(evens('own').map((directory) => addToPath(directory, quiet)))
      assert.deepEqual(await Promise.all(editors.map((editor) => editor.exited)), [0, 0, 0])
      assert.deepEqual(getEnvironmentVariable('PATH').split(';').sort(), [...prefixes, 'own'].flatMap(evens).sort())
    })

    it("waits for another process's edit, until aborted or until that process dies", async () => {
      const holder = start('hold-path-lock')
      await holder.nextLine()
      const patient = addToPath('C:\\patient', quiet)
      await assert.rejects(addToPath('C:\\hasty', { ...quiet, signal: AbortSignal.timeout(200) }), {
        code: 'ABORT_ERR',
      })
      assert.equal(win32.readRaw(USER, 'Path'), undefined)
      await holder.stop()
      await patient
      assertStored('C:\\patient')
    })
  })

  describe('other variables', () => {
    it("are stored and deleted, apart from this process's", async () => {
      await setEnvironmentVariable('INNO_TEST', 'plain', quiet)
      assertStored('plain', REG_SZ, USER, 'INNO_TEST')
      assert.deepEqual([getEnvironmentVariable('inno_test'), process.env.INNO_TEST], ['plain', undefined])
      assert.equal(getEnvironmentVariable('INNO_TEST', { scope: 'machine' }), undefined)
      await setEnvironmentVariable('INNO_TEST', undefined, quiet)
      assert.equal(win32.readRaw(USER, 'INNO_TEST'), undefined)
    })

    it('are expandable if they hold a variable or were before, unless told otherwise', async () => {
      for (const [value, expand, type] of [
        ['%TEMP%', undefined, REG_EXPAND_SZ],
        ['plain', undefined, REG_EXPAND_SZ],
        ['%20%', false, REG_SZ],
      ]) {
        await setEnvironmentVariable('V', value, { ...quiet, expand })
        assertStored(value, type, USER, 'V')
      }
    })

    it('refuse what no environment can hold', async () => {
      for (const [name, value] of Object.entries({ '': 'x', 'A=B': 'x', A: 'x\0y' })) {
        await assert.rejects(setEnvironmentVariable(name, value, quiet), { code: 'ERR_INVALID_ARG_VALUE' })
      }
      await assert.rejects(setEnvironmentVariable('A', null, quiet), { code: 'ERR_INVALID_ARG_TYPE' })
      await assert.rejects(setEnvironmentVariable('A', 'x'.repeat(32768), quiet), { code: 'ERR_LIMIT_EXCEEDED' })
    })
  })
})
