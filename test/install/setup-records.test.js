// The importer with logs that the test writes: those of Setups that we do not have, and those that no Setup would write.
const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const fs = require('node:fs')
const { join, parse } = require('node:path')
const { getFolderPath, registry } = require('../..')
const { checkSettings } = require('../../dist/install/call')
const { adoptSetup, findSetups, setupIn } = require('../../dist/install/importers')
const { useScratch } = require('../support/scratch')
const { buildLog } = require('../support/setup-log')
const { isWindows, skip } = require('../support/tools')
const { api, onlyOnWindows, withFileDenied } = require('../support/win32')
const { needElevation } = require('../system/support')
const { writeTree } = require('./support')

const APP_ID = `inno-native-test-records-${process.pid}`
const LISTING = `HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\${APP_ID}_is1`
const [HKCU, HKLM] = [0x80000001, 0x80000002]
const [MADE_FOLDER, FILES, FILES_AND_DIRS] = [0x2, 0x5, 0xd]
const trusting = checkSettings('install', { trustJournal: true })
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex')

describe("the importer of Setup's logs", () => {
  const at = useScratch()

  function writeLog(records, { dir = at('app'), folder = dir, name = 'unins000.dat', ...header } = {}) {
    fs.mkdirSync(folder, { recursive: true })
    fs.writeFileSync(
      join(folder, name),
      buildLog([['start', 0, 'PC', 'user', dir], ...records], { appId: APP_ID, ...header }),
    )
    return join(folder, name)
  }

  it('finds nothing off Windows', async function () {
    if (isWindows) skip(this, 'the other platforms')
    writeLog([])
    assert.deepEqual([await setupIn(at('app'), APP_ID, trusting), await findSetups(APP_ID, trusting)], [undefined, []])
  })

  describe('on Windows', () => {
    onlyOnWindows()
    afterEach(() => registry.deleteKey(LISTING))

    function list(dir, uninstallerDir = dir) {
      registry.set(LISTING, 'Inno Setup: Setup Version', '6.4.1')
      registry.set(LISTING, 'Inno Setup: App Path', dir)
      registry.set(LISTING, 'UninstallString', `"${join(uninstallerDir, 'unins000.exe')}"`)
    }

    async function adopt(dir = at('app'), settings = trusting) {
      const adoption = await adoptSetup(await setupIn(dir, APP_ID, settings), settings)
      const of = (kind) => adoption.items.filter((item) => item.kind === kind && !item.flags?.includes('setup'))
      return { ...adoption, of, pathsOf: (kind) => of(kind).map(({ path }) => path) }
    }

    it('tells the logs of several programs in one folder apart, and passes over a damaged header', async () => {
      writeTree(at('app'), { 'unins000.dat': 'not a log' })
      const logs = [APP_ID, 'Other', APP_ID.toUpperCase()].map((appId, index) =>
        writeLog([], { appId, name: `unins00${index + 1}.dat` }),
      )
      const logsOf = async (appId, dir = at('app')) => (await setupIn(dir, appId, trusting))?.logs
      assert.deepEqual(await logsOf(undefined), [logs[0], logs[2]])
      assert.deepEqual(await logsOf('OTHER'), [logs[1]])
      assert.deepEqual([await logsOf('Third'), await logsOf(APP_ID, at('missing'))], [undefined, undefined])
    })

    it("does not take a copy of a program's folder for the program", async () => {
      writeLog([], { folder: at('copy') })
      assert.equal(await setupIn(at('copy'), APP_ID, trusting), undefined)
    })

    it('takes from an entry only the logs of its folder and AppId', async () => {
      const logsFound = async () => (await findSetups(APP_ID, trusting)).map(({ logs }) => logs)
      list(at('app'), at('logs'))
      writeLog([], { dir: at('other'), folder: at('logs') })
      writeLog([], { folder: at('logs'), name: 'unins001.dat', appId: 'Other' })
      assert.deepEqual(await logsFound(), [[]])
      const own = writeLog([], { folder: at('logs'), name: 'unins002.dat' })
      assert.deepEqual([await logsFound(), (await setupIn(at('app'), APP_ID, trusting)).logs], [[[own]], [own]])
      registry.deleteValue(LISTING, 'Inno Setup: Setup Version')
      assert.deepEqual([await logsFound(), await findSetups('a\\b', trusting)], [[], []])
    })

    it('adopts only the entry of a program whose folder is gone', async () => {
      list(at('gone'))
      const [found] = await findSetups(APP_ID, trusting)
      const { items } = await adoptSetup(found, trusting)
      assert.deepEqual(items, [{ kind: 'registry', action: 'uninsdeletekey', key: LISTING, view: 64, name: '' }])
    })

    it('leaves the entry to an installation in another folder that has taken it', async () => {
      writeLog([['deleteKey', HKCU, LISTING.slice('HKCU\\'.length)]])
      list(at('app'))
      assert.equal((await adopt()).of('registry').length, 1)
      list(at('other'))
      assert.deepEqual((await adopt()).of('registry'), [])
    })

    it('takes a file for changed if it is newer than the log, and not from the future', async () => {
      const names = ['old', 'edited', 'future', 'a.lnk', 'gone']
      writeTree(at('app'), Object.fromEntries(names.slice(0, -1).map((name) => [name, name])))
      const log = writeLog(names.map((name) => ['file', 0, at('app', name)]))
      const times = { old: 1.5e9, 'unins000.dat': 1.6e9, future: Date.now() / 1000 + 3600 }
      for (const [name, time] of Object.entries(times)) fs.utimesSync(at('app', name), time, time)
      assert.deepEqual((await adopt()).items, [
        { kind: 'file', path: at('app', 'old'), sha256: [sha256('old')] },
        { kind: 'file', path: at('app', 'edited'), sha256: [] },
        { kind: 'file', path: at('app', 'future'), sha256: [sha256('future')] },
        { kind: 'file', path: at('app', 'a.lnk') },
        { kind: 'file', path: log, flags: ['setup'], sha256: [sha256(fs.readFileSync(log))] },
      ])
    })

    it('normalises the paths of Inno Setup 7, and finds the system folder of each bitness', async () => {
      const [system, native] = [getFolderPath('system'), join(getFolderPath('windows'), 'Sysnative')]
      const folders = [
        [0, `\\\\?\\${at('app')}\\x\\..\\sub\\`, at('app', 'sub')],
        [0, `${system}\\a`, join(getFolderPath('systemX86'), 'a')],
        [0x20, `\\\\?\\${system}\\b`, join(getFolderPath('systemNative'), 'b')],
        [0, `\\\\?\\${native}\\c`, join(getFolderPath('systemNative'), 'c')],
      ]
      const made = [at('app'), at()].map((path) => ['tree', MADE_FOLDER, `\\\\?\\${path}`])
      writeLog([...made, ...folders.map(([bits, written]) => ['tree', MADE_FOLDER | bits, written])], { version: 1055 })
      const { pathsOf } = await adopt()
      assert.deepEqual([pathsOf('home'), pathsOf('dir')], [[at()], folders.map((each) => each[2])])
    })

    it('spells paths in {app} as the caller spells the folder', async function () {
      const dir = writeTree(at('a long name'), { a: '' })
      const buffer = Buffer.alloc(2048)
      const length = api('kernel32', 'uint GetShortPathNameW(str16, void *, uint)')(dir, buffer, 1024)
      const short = buffer.toString('utf16le', 0, 2 * length)
      if (!short.includes('~')) skip(this, 'needs a volume with short names')
      writeLog([['file', 0, join(dir, 'a')]], { dir })
      assert.deepEqual((await adopt(short)).pathsOf('file'), [join(short, 'a')])
    })

    it('keeps the newest command of a RunOnceId, in any case, and each of the others once', async () => {
      const [NO_WAIT, WAITING_SHELL] = [0x1, 0x84]
      writeLog([
        ['run', 0, at('old.exe'), '', '', 'Stop'],
        ['run', NO_WAIT, 'tool.exe', '/a "b c"'],
        ['run', NO_WAIT, 'tool.exe', '/a "b c"'],
        ['run', WAITING_SHELL, 'mailto:nobody', '', '', '', 'open'],
        ['run', 0, at('new.bat'), '', at('app'), 'STOP'],
      ])
      const summary = ({ filename, args, workingDir, verb, flags }) => [
        filename,
        args,
        workingDir ?? verb,
        flags.join(),
      ]
      assert.deepEqual((await adopt()).of('run').map(summary), [
        ['tool.exe', '/a "b c"', undefined, 'nowait'],
        ['mailto:nobody', '', 'open', 'shellexec,waituntilterminated'],
        [at('new.bat'), '', at('app'), 'shellexec,waituntilterminated'],
      ])
    })

    it('leaves out and notes each record that is unsafe, malformed or not for us to carry out', async () => {
      const refused = [
        [/root of a drive/, 'tree', FILES_AND_DIRS, parse(at()).root],
        [/more than the program's own/, 'tree', FILES_AND_DIRS, at()],
        [/more than the program's own/, 'tree', FILES, join(getFolderPath('appData'), '*')],
        [/more than the program's own/, 'deleteKey', HKLM, 'Software\\Microsoft\\'],
        [/root is unknown/, 'deleteValue', 0x80000004, 'Counters', 'a'],
        [/not an absolute path/, 'file', 0, 'relative.txt'],
        [/not an absolute path/, 'file', 0, '\\\\.\\device\\name'],
        [/not a name that a file can have/, 'file', 0, at('app', 'a:stream')],
        [/not a name that a file can have/, 'tree', FILES, at('app', '*', 'a')],
        [/NUL/, 'iniEntry', 0, at('app', 'a.ini'), 'a\0b', 'key'],
        [/not a program's name/, 'run', 0, '>'],
        [/Global Assembly Cache/, 'file', 0x1000, at('app', 'gone.dll'), '', '', '', 'Vendor.Assembly'],
        [/user-defined kind Mine/, 'userDefined', 0, 'Mine'],
        [/unknown type 200/, 200, 0],
      ]
      writeLog([...refused.map((each) => each.slice(1)), ['tree', FILES, at('app', '{a}*.log')]])
      const { items, skipped, of, pathsOf } = await adopt()
      assert.equal(skipped.length, refused.length)
      for (const [index, [reason]] of refused.entries()) assert.match(skipped[index].reason, reason)
      assert.deepEqual(
        of('note'),
        skipped.map((each) => ({ ...each, kind: 'note' })),
      )
      assert.deepEqual([pathsOf('delete'), items.length], [[at('app', '{a}*.log')], refused.length + 2])
    })

    it('reports a log that is damaged or too new, and takes nothing from it', async () => {
      const records = [['tree', MADE_FOLDER, at('app')]]
      const cut = writeLog(records)
      fs.truncateSync(cut, fs.statSync(cut).size - 1)
      const later = writeLog(records, { name: 'unins001.dat', version: 2000 })
      const { items, skipped, refusals } = await adopt()
      assert.deepEqual([items, skipped.map(({ target }) => target)], [[], [cut, later]])
      assert.deepEqual(
        refusals.map(({ code }) => code),
        ['ERR_CORRUPT_DATA', 'ERR_UNSUPPORTED'],
      )
      assert.match(skipped[0].reason, /is damaged.*Setup's own uninstaller/)
      assert.match(skipped[1].reason, /has version 2000/)
    })

    it('takes nothing from a log that was swapped after it was found', async () => {
      writeLog([])
      const found = await setupIn(at('app'), APP_ID, trusting)
      writeLog([], { dir: at('other'), folder: at('app') })
      const { items, skipped } = await adoptSetup(found, trusting)
      assert.deepEqual(items, [])
      assert.match(skipped[0].reason, /is not that of/)
    })

    it('takes nothing from a log that everyone may write, when it is elevated', async function () {
      needElevation(this)
      await withFileDenied(writeLog([['tree', MADE_FOLDER, at('app')]]), 0, () => {})
      list(at('app'))
      const { items, skipped, refusals } = await adopt(at('app'), checkSettings('install', {}))
      assert.deepEqual([items, skipped.length, refusals[0].code], [[], 1, 'EACCES'])
      assert.match(skipped[0].reason, /ordinary user/)
      assert.deepEqual((await adopt()).pathsOf('home'), [at('app')])
    })
  })
})
