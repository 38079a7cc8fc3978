const assert = require('node:assert/strict')
const { release } = require('node:os')
const library = require('../..')
const { isWindows, isWine, skip } = require('../support/tools')
const win32 = require('../support/win32')
const { needElevation } = require('./support')

const { dotNetFrameworkVersion, getWindowsVersion, installedPrograms, isElevated, registry } = library

describe('the system', () => {
  describe('on Windows', () => {
    win32.onlyOnWindows()
    const key = win32.useScratchKey()

    it("knows the user's languages", () => {
      const { userLanguageId } = require('../../dist/system/os-info')
      assert.equal(userLanguageId('uilanguage'), win32.api('kernel32', 'uint16 GetUserDefaultUILanguage()')())
      assert.equal(userLanguageId('locale'), win32.api('kernel32', 'uint16 GetUserDefaultLangID()')())
    })

    it('has the version and architecture that Node and the session report', () => {
      const { major, minor, build, architecture } = getWindowsVersion()
      assert.equal(`${major}.${minor}.${build}`, release())
      const machine = registry.get(
        'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment',
        'PROCESSOR_ARCHITECTURE',
      )
      assert.equal(architecture, { AMD64: 'x64', ARM64: 'arm64', x86: 'ia32' }[machine])
    })

    it('is elevated as the shell sees it, and not without the Administrators group', async () => {
      // Wine's shell counts the group even when it is disabled.
      if (!isWine || isElevated()) assert.equal(isElevated(), win32.api('shell32', 'int IsUserAnAdmin()')() !== 0)
      assert.equal(await win32.withoutElevation(isElevated), false)
    })

    it("names the .NET Framework's release, even one that is newer than we know", () => {
      win32.redirectRoot('HKLM', key())
      try {
        assert.equal(dotNetFrameworkVersion(), undefined)
        const versions = {
          378389: '4.5',
          394806: '4.6.2',
          461814: '4.7.2',
          528449: '4.8',
          533320: '4.8.1',
          600000: '4.8.1',
        }
        for (const [number, version] of Object.entries(versions)) {
          registry.set('HKLM\\SOFTWARE\\Microsoft\\NET Framework Setup\\NDP\\v4\\Full', 'Release', Number(number))
          assert.deepEqual(dotNetFrameworkVersion(), { release: Number(number), version })
        }
      } finally {
        win32.redirectRoot('HKLM')
      }
    })
  })

  describe('installedPrograms', () => {
    win32.onlyOnWindows()
    before(function () {
      needElevation(this)
    })
    const machine = win32.useScratchKey('HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall')
    const user = win32.useScratchKey('HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall')
    const ours = async (options) =>
      (await installedPrograms(options)).filter(({ id }) => id.startsWith('inno-native-test-'))
    const names = async (options) => (await ours(options)).map(({ name }) => name)

    it("lists both of the machine's views and the user's, each once", async () => {
      registry.set(machine(), 'DisplayName', 'wide')
      registry.set(machine(), 'DisplayName', 'narrow', { view: 32 })
      registry.set(user(), 'DisplayName', 'mine')
      assert.deepEqual(
        (await ours()).map(({ name, scope, view }) => `${name} ${scope} ${view}`),
        ['wide machine 64', 'narrow machine 32', 'mine user 64'],
      )
      assert.deepEqual(await names({ scope: 'user' }), ['mine'])
      assert.deepEqual(await names({ scope: 'machine', view: 32 }), ['narrow'])
    })

    it('describes an entry, however untidy', async () => {
      const values = {
        displayname: 'App\0left over',
        DisplayVersion: 7,
        Publisher: 'Vendor',
        InstallLocation: '"C:\\Program Files\\App\\"',
        InstallDate: '20240229',
        EstimatedSize: 2,
        UninstallString: '"C:\\Program Files\\App\\unins000.exe"',
      }
      for (const [name, data] of Object.entries(values)) registry.set(user(), name, data)
      assert.deepEqual(await ours(), [
        {
          id: user().split('\\').at(-1),
          name: 'App',
          version: undefined,
          publisher: 'Vendor',
          installLocation: 'C:\\Program Files\\App',
          installDate: '20240229',
          estimatedSize: 2048,
          uninstallCommand: values.UninstallString,
          quietUninstallCommand: undefined,
          hidden: false,
          key: user(),
          scope: 'user',
          view: 64,
        },
      ])
    })

    it('leaves out nameless entries and, unless asked, system components', async () => {
      registry.set(machine(), 'Publisher', 'nameless')
      registry.set(user(), 'DisplayName', 'runtime')
      registry.set(user(), 'SystemComponent', 1)
      assert.deepEqual([await names(), await names({ includeHidden: true })], [[], ['runtime']])
    })
  })

  describe('off Windows', () => {
    before(function () {
      if (isWindows) skip(this, 'tests the other platforms')
    })
    const unsupported = (operation) => ({ name: 'InnoNativeError', code: 'ERR_UNSUPPORTED_PLATFORM', operation })

    it('is elevated as root', () => assert.equal(isElevated(), process.geteuid() === 0))

    it('never pretends to have a registry', async () => {
      for (const [name, call] of Object.entries(registry)) {
        await assert.rejects(async () => call('HKCU\\Software'), unsupported(`registry.${name}`))
      }
    })

    it('throws from the other Windows calls, or rejects if they are asynchronous', async () => {
      const direct = `getEnvironmentVariable isOnPath notifyAssociationsChanged restartReplace restartDelete
        pendingRestartOperations getWindowsVersion dotNetFrameworkVersion`
      const promised = `addToPath removeFromPath setEnvironmentVariable broadcastSettingChange
        installedPrograms createShortcut shellExecute`
      for (const name of direct.split(/\s+/)) assert.throws(() => library[name](), unsupported(name))
      for (const name of promised.split(/\s+/)) await assert.rejects(library[name](), unsupported(name))
    })
  })
})
