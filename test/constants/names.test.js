const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { existsSync, readFileSync } = require('node:fs')
const { tmpdir, userInfo } = require('node:os')
const { dirname, join } = require('node:path')
const { expandConstant, getFolderPath, getWindowsVersion, isElevated } = require('../..')
const { isWindows, skip } = require('../support/tools')

describe('expandConstant: names', () => {
  it('takes what the context knows, and has defaults', () => {
    const context = { src: 's', srcexe: 'e', tmp: 't', groupName: 'g', language: 'l', log: 'o', uninstallexe: 'u' }
    assert.equal(expandConstant('{src}{srcexe}{tmp}{groupname}{language}{log}{uninstallexe}', context), 'setglou')
    const entered = { userInfo: { name: 'n', organization: 'o', serial: 's' } }
    assert.equal(expandConstant('{userinfoname}{userinfoorg}{userinfoserial}', entered), 'nos')
    assert.equal(expandConstant('{srcexe} {src}'), `${process.execPath} ${dirname(process.execPath)}`)
    assert.equal(expandConstant('{language} {username}'), `default ${userInfo().username}`)
    assert.throws(() => expandConstant('{app}'), { code: 'ERR_BAD_CONSTANT', message: /"app" has no value/ })
  })

  it('follows the mode, which by default follows elevation', () => {
    const both = (text) => ['admin', 'user'].map((mode) => expandConstant(text, { mode }))
    assert.deepEqual(both('{autoappdata}'), [getFolderPath('commonAppData'), getFolderPath('appData')])
    assert.deepEqual(both('{autopf}'), [getFolderPath('programFiles'), getFolderPath('userProgramFiles')])
    assert.deepEqual(both('{autopf32}'), [expandConstant('{pf32}'), expandConstant('{userpf}')])
    assert.equal(expandConstant('{autopf}'), both('{autopf}')[isElevated() ? 0 : 1])
    assert.equal(
      expandConstant('{group}', { mode: 'user', groupName: 'A\\B' }),
      join(getFolderPath('programs'), 'A', 'B'),
    )
  })

  it('makes {tmp} a private folder that goes with the process', () => {
    const script = `const { expandConstant } = require(process.argv[1])
      require('fs').writeFileSync(expandConstant('{tmp}/file'), '')
      console.log(expandConstant('{tmp}'))`
    const folder = execFileSync(process.execPath, ['-e', script, join(__dirname, '../..')], { encoding: 'utf8' }).trim()
    assert.match(folder, /inno-native-\w+$/)
    assert.notEqual(folder, tmpdir())
    assert.equal(existsSync(folder), false)
  })

  it('reaches the system files of either bitness from this process', function () {
    if (!isWindows || getWindowsVersion().architecture === 'ia32') skip(this, 'needs 64-bit Windows')
    const bitnessOf = (path) => {
      const image = readFileSync(path)
      return { 0x10b: 32, 0x20b: 64 }[image.readUInt16LE(image.readUInt32LE(0x3c) + 24)]
    }
    for (const bitness of [32, 64, undefined]) {
      const found = ['{sys}\\kernel32.dll', '{cmd}', '{sysnative}\\kernel32.dll', '{syswow64}\\kernel32.dll']
      const expected = [bitness ?? 64, bitness ?? 64, 64, 32]
      assert.deepEqual(
        found.map((text) => bitnessOf(expandConstant(text, { bitness }))),
        expected,
      )
    }
  })

  it('does not pretend to be Windows', function () {
    if (isWindows) skip(this, 'is about other systems')
    for (const text of ['{win}', '{sys}', '{cmd}', '{sd}', '{dotnet40}', '{reg:HKLM\\Software,Name|default}']) {
      assert.throws(() => expandConstant(` ${text}`), {
        code: 'ERR_UNSUPPORTED_PLATFORM',
        operation: 'expandConstant',
        position: 1,
      })
    }
  })
})
