const assert = require('node:assert/strict')
const { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { useScratch } = require('../support/scratch')
const { useWine } = require('../support/wine')
const { skip } = require('../support/tools')
const { addPayload, buildStub } = require('../../examples/single-executable/my-setup.ts')

const UNINSTALL_KEY = 'HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall'
const ENVIRONMENT_KEY = 'HKLM\\System\\CurrentControlSet\\Control\\Session Manager\\Environment'

describe('MySetup.exe', () => {
  const scratch = useScratch()
  const wine = useWine()
  const query = async (...args) => (await wine().run('reg', ['query', ...args, '/reg:64'])).stdout

  /** As a user would: from a downloads folder that also holds what a loader might be tempted by. */
  async function start(program, ...args) {
    const env = { INNO_NATIVE_ADDON: undefined, WINEPATH: undefined }
    const { status, stdout, stderr } = await wine().run(program, args, { cwd: scratch('Downloads'), env })
    assert.equal(status, 0, stdout + stderr)
    return stdout
  }

  it('installs, upgrades and uninstalls', async function () {
    if (wine().target !== 'win32-x64') skip(this, 'the example is built for win32-x64')
    this.timeout(600_000)
    mkdirSync(scratch('Downloads/prebuilds/win32-x64'), { recursive: true })
    for (const planted of ['node.exe', 'libnode.dll', 'prebuilds/win32-x64/inno-native.node']) {
      writeFileSync(scratch('Downloads', planted), 'not a library')
    }
    const stub = buildStub(wine().addon, scratch())
    const release = async (version, files) => {
      mkdirSync(scratch(version))
      for (const [name, text] of Object.entries({ 'version.txt': version, ...files })) {
        writeFileSync(scratch(version, name), text)
      }
      await addPayload(stub, scratch(version), scratch('Downloads/MySetup.exe'))
      return scratch('Downloads/MySetup.exe')
    }
    const app = (...names) => join(wine().prefix, 'drive_c/Program Files/Example App', ...names)
    const shortcut = join(wine().prefix, 'drive_c/ProgramData/Microsoft/Windows/Start Menu/Programs/Example App.lnk')
    const pathBefore = await query(ENVIRONMENT_KEY, '/v', 'Path')

    assert.match(
      await start(await release('1.0', { 'example.exe': 'one', 'old.txt': 'old' })),
      /Installed Example App 1\.0/,
    )
    assert.equal(readFileSync(app('example.exe'), 'utf8'), 'one')
    assert.ok(existsSync(shortcut))
    const receipts = join(wine().prefix, 'drive_c/Program Files/Common Files/inno-native')
    assert.equal(readdirSync(receipts).length, 1)
    assert.match(await query(UNINSTALL_KEY, '/s'), /DisplayVersion\s+REG_SZ\s+1\.0/)

    writeFileSync(app('notes.txt'), 'mine')
    await start(await release('2.0', { 'example.exe': 'two', 'new.txt': 'new' }))
    assert.equal(readFileSync(app('example.exe'), 'utf8'), 'two')
    assert.equal(readFileSync(app('new.txt'), 'utf8'), 'new')
    assert.ok(!existsSync(app('old.txt')))
    assert.match(await query(UNINSTALL_KEY, '/s'), /DisplayVersion\s+REG_SZ\s+2\.0/)
    assert.equal((await query(ENVIRONMENT_KEY, '/v', 'Path')).match(/Example App/g).length, 1)

    const asking = await wine().run(app('uninstall.exe'), ['/UNINSTALL'], { unelevated: true })
    assert.match(asking.stdout, /Asked for administrator rights/)
    await start(app('uninstall.exe'), '/UNINSTALL')
    // The second is the user's too, since the installer wrote to it after copying.
    assert.deepEqual(
      readdirSync(app()).filter((name) => name !== 'settings.ini'),
      ['notes.txt'],
    )
    assert.ok(!existsSync(shortcut) && !existsSync(receipts))
    assert.doesNotMatch(await query(UNINSTALL_KEY, '/s'), /Example App/)
    assert.equal(await query(ENVIRONMENT_KEY, '/v', 'Path'), pathBefore)

    // Wine's runas does not elevate, so all that shows is the request, and that it is not repeated.
    const unelevated = (...args) => wine().run(scratch('Downloads/MySetup.exe'), args, { unelevated: true })
    const refused = await unelevated()
    assert.deepEqual([refused.status, refused.stdout.match(/Asked for administrator rights/g)?.length], [1, 1])
    assert.ok(!existsSync(app('example.exe')))

    // Windows 10's Settings starts even a user's uninstaller elevated.
    const own = scratch('own')
    assert.equal((await unelevated('/CURRENTUSER', `/DIR=Z:${own}`)).status, 0)
    assert.match(await start(join(own, 'uninstall.exe'), '/UNINSTALL', '/VERBOSE'), /Working with the rights of/)
    assert.ok(!existsSync(join(own, 'example.exe')))
  })
})
