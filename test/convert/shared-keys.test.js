// What a script would have Setup do to PATH and to keys that others use. HKCU is redirected to a scratch key.
const assert = require('node:assert/strict')
const { install, planFromScript, registry, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const win32 = require('../support/win32')
const { scriptsIn } = require('./support')

const MACHINE = 'Root: HKLM; Subkey: SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment'
const USER = 'Root: HKCU; Subkey: Environment'
const pathEntry = (key, data, flags = '', type = 'expandsz') =>
  `${key}; ValueType: ${type}; ValueName: Path; ValueData: "${data}"; Flags: ${flags}`

describe('a script that would damage what others use', () => {
  const at = useScratch()
  const { write } = scriptsIn(at)
  const planOf = (entries, directives, options) =>
    planFromScript(write(`[Registry]\n${entries.join('\n')}`, directives), options)

  it("gets a path entry for a folder that it wants undone, if the PATH is its mode's", async () => {
    const entries = [
      pathEntry(MACHINE, '{olddata};{app}\\bin', 'uninsdeletevalue'),
      `${pathEntry(MACHINE.replace('HKLM', 'HKA64'), '{app};{olddata};', 'uninsclearvalue')}; Check: IsWin64`,
      pathEntry(MACHINE, '{olddata};{app}\\lasting'),
      pathEntry(MACHINE, '{olddata};{app}\\a;{app}\\b', 'uninsdeletevalue'),
      pathEntry(USER, '{olddata};{app}\\other', 'uninsdeletevalue'),
    ]
    const plan = await planOf(entries, { PrivilegesRequired: 'admin' })
    assert.deepEqual(
      plan.path.map(({ name, position, check }) => [name, position, check]),
      [
        ['{app}\\bin', undefined, undefined],
        ['{app}', 'start', 'IsWin64'],
      ],
    )
    assert.equal(plan.registry.length, 3)
    assert.equal(plan.skipped.filter(({ reason }) => reason.includes('wipe PATH')).length, 2)
  })

  describe('on Windows', () => {
    win32.onlyOnWindows()
    const hive = win32.useScratchKey()
    // An inner afterEach runs first, and HKCU must be back before the scratch key is deleted.
    describe('leaves', () => {
      const OLD = '%A%\\bin;C:\\b'
      const path = () => {
        const { type, data } = registry.getValue('HKCU\\Environment', 'Path')
        return `${type} ${data.replaceAll(at('app'), 'app')}`
      }
      beforeEach(() => {
        win32.redirectRoot('HKCU', hive())
        registry.set('HKCU\\Environment', 'Path', OLD, { type: 'expandsz' })
      })
      afterEach(() => win32.redirectRoot('HKCU'))

      it('PATH as it was, after a folder that was to be undone', async () => {
        await install(await planOf([pathEntry(USER, '{olddata};{app}', 'uninsdeletevalue', 'string')]))
        assert.equal(path(), `expandsz ${OLD};app`)
        await uninstall(at('app'))
        assert.equal(path(), `expandsz ${OLD}`)
      })

      it('PATH with its folders and its type, each folder once, whatever the entries say', async () => {
        const coded = 'Root: HKA; Subkey: {code:Key}'
        const entries = [
          pathEntry(coded, '{app}\\a;{olddata}', 'deletevalue uninsdeletevalue', 'string'),
          pathEntry(USER, '{app}\\b', 'deletekey uninsdeletekey'),
          pathEntry(USER, '', 'uninsclearvalue', 'string'),
          pathEntry(USER, '1', '', 'dword'),
          `${USER}; ValueName: PATH; Flags: deletevalue`,
        ]
        const plan = await planOf(entries, {}, { code: { Key: () => 'environment\\' } })
        const { skipped } = await install(plan)
        assert.deepEqual(
          skipped.map(({ reason }) => /flag (\w+)|dword/.exec(reason)[1]),
          [
            'deletevalue',
            'uninsdeletevalue',
            'deletekey',
            'uninsdeletekey',
            'uninsclearvalue',
            undefined,
            'deletevalue',
          ],
        )
        await install(plan)
        await uninstall(at('app'))
        assert.equal(path(), `expandsz app\\a;${OLD};app\\b`)
      })

      it('a shared key, without the value that it wrote there', async () => {
        const keys = ['Run', 'RunOnce'].map((name) => `Software\\Microsoft\\Windows\\CurrentVersion\\${name}`)
        const names = () =>
          keys.map((key) =>
            registry
              .values(`HKCU\\${key}`)
              .map(({ name }) => name)
              .sort(),
          )
        for (const key of keys) registry.set(`HKCU\\${key}`, 'theirs', '')
        const entries = keys.map(
          (key) => `Root: HKCU; Subkey: ${key}; ValueType: string; ValueName: ours; Flags: deletekey uninsdeletekey`,
        )
        const { skipped } = await install(
          await planOf([...entries, 'Root: HKCU; Subkey: Software\\Policies; Flags: deletekey']),
        )
        assert.deepEqual([skipped.length, registry.hasKey('HKCU\\Software\\Policies')], [5, false])
        assert.deepEqual(
          names(),
          keys.map(() => ['ours', 'theirs']),
        )
        await uninstall(at('app'))
        assert.deepEqual(names(), [['theirs'], ['theirs']])
      })
    })
  })
})
