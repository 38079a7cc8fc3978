const assert = require('node:assert/strict')
const fs = require('node:fs')
const { homedir } = require('node:os')
const { extract, getDiskSpace, install, recover, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, pack, planFor, writeTree } = require('./support')

describe('install: what is refused before any change', () => {
  const at = useScratch()
  beforeEach(() => writeTree(at('src'), { a: 'a' }))
  const file = (rest) => ({ files: [{ source: at('src', 'a'), destDir: '{app}', ...rest }] })
  const refuses = (rest, expected, options) =>
    assertRefused(at(), () => install(planFor(at('new', 'app'), { ...file(), ...rest }), options), expected)
  const wrong = (message) => ({ name: 'TypeError', code: /^ERR_INVALID_ARG_(TYPE|VALUE)$/, message })

  it('a flag that is unknown, not implemented or contradicted', async () => {
    await refuses(file({ flags: ['ignoreversoin'] }), wrong(/plan\.files\[0\]\.flags\[0\].*ignoreversoin/))
    await refuses(file({ flags: ['gacinstall'], check: () => false }), {
      code: 'ERR_UNSUPPORTED',
      message: /gacinstall/,
    })
    await refuses(file({ flags: ['32bit', '64bit'] }), wrong(/both/))
    await refuses(file({ flags: ['createallsubdirs'] }), wrong(/recursesubdirs/))
    await refuses({ dirs: [{ name: '{app}', flags: ['ignoreversion'] }] }, wrong(/dirs\[0\]/))
  })

  it('a malformed plan or option', async () => {
    await refuses({ appId: undefined }, wrong(/plan\.appId/))
    await refuses({ file: [] }, wrong(/'file'/))
    await refuses(file({ exclude: ['x'] }), wrong(/'exclude'/))
    await refuses(file({ source: '*', destName: 'x' }), wrong(/destName/))
    await refuses(file({ permissions: ['users-write'] }), wrong(/readexec/))
    for (const sid of ['BU', 'S-1-5-4294967296', 'S-1-5-'])
      await refuses(file({ permissions: [{ sid, accessMask: 1 }] }), wrong(/permissions\[0\]\.sid/))
    await refuses({ uninstallInfo: { values: { a: 1 } } }, wrong(/values\.a/))
    await refuses({ icons: [{ name: 'a', filename: 'b', appUserModelToastActivatorClsid: 'c' }] }, wrong(/GUID/))
    await refuses({ run: [{ filename: 'x', args: 5 }] }, wrong(/run\[0\]\.args/))
    await refuses({}, wrong(/dryRun/), { dryRun: 'yes' })
    await refuses({}, { name: 'RangeError' }, { retries: -1 })
    await assert.rejects(install(), wrong(/plan/))
    await assert.rejects(uninstall(''), wrong(/dir/))
    await assert.rejects(recover(1), wrong(/dir/))
  })

  it('a bad constant, wherever it stands', async () => {
    await refuses({ dir: '{app}' }, { code: 'ERR_BAD_CONSTANT', operation: 'install' })
    await refuses({ run: [{ filename: 'x', args: ['{nope}'] }] }, { code: 'ERR_BAD_CONSTANT' })
  })

  it('a path that is relative, or that leaves where it belongs', async () => {
    await refuses(file({ destDir: '{param:none}bin' }), wrong(/absolute/))
    await refuses(file({ destName: '../a' }), { code: 'ERR_UNSAFE_PATH' })
    await refuses(file({ destDir: '{app}/.inno-native', destName: 'journal' }), { code: 'ERR_UNSAFE_PATH' })
    await refuses(
      { payload: pack(at('src'), at('p.7z')), ...file({ source: '../src/a' }) },
      { code: 'ERR_UNSAFE_PATH' },
    )
    for (const destName of isWindows ? ['nul.txt', 'a:stream', 'dot.'] : []) {
      await refuses(file({ destName }), { code: 'ERR_UNSAFE_PATH' })
    }
  })

  it('the names that extract refuses, and no others', async function () {
    if (!isWindows) skip(this, 'only Windows has such names')
    const codeOf = (promise) => promise.then(() => 'accepted').catch(({ code }) => code)
    for (const name of [
      'COM0',
      'lpt0.txt',
      'com10',
      'COM1',
      'com²',
      'CONIN$',
      'aux .c',
      'a?',
      'a\x01',
      'a\x7f',
      'a ',
    ]) {
      const installed = await codeOf(install(planFor(at('app'), file({ destName: name })), { dryRun: true }))
      const extracted = await codeOf(extract(toTarXz([{ path: name }]), at('out')))
      assert.deepEqual({ name, code: installed }, { name, code: extracted })
    }
  })

  it('a deletion that would take the folder above, or a folder that everybody uses', async () => {
    await refuses({ installDelete: [{ type: 'filesandordirs', name: '{app}/..' }] }, { code: 'ERR_UNSAFE_PATH' })
    const uninstallDelete = [{ type: 'filesandordirs', name: `${homedir()}/{param:none}` }]
    await refuses({ uninstallDelete }, { code: 'ERR_UNSAFE_PATH' }, { dryRun: true })
  })

  it('a folder that holds another program, or is a file', async () => {
    await install(planFor(at('new', 'app'), { appId: 'Other' }))
    for (const dryRun of [false, true]) {
      await refuses({}, { code: 'EEXIST', message: /Other/ }, { dryRun })
      await refuses({ dir: at('src', 'a', 'app') }, { code: 'ENOTDIR' }, { dryRun })
    }
  })

  it('a signal that has aborted', () => refuses({}, { name: 'AbortError' }, { signal: AbortSignal.abort() }))

  it('more than there is room for', async function () {
    if (isWindows) skip(this, 'a sparse file')
    const { free } = await getDiskSpace(at())
    fs.truncateSync(at('src', 'a'), free + 2 ** 33)
    for (const dryRun of [false, true]) {
      await assert.rejects(install(planFor(at('app'), file()), { dryRun }), { code: 'ENOSPC', message: /are free/ })
    }
    assert.deepEqual(fs.readdirSync(at()), ['src'])
  })

  it('a payload that there is no room for', async () => {
    writeTree(at('src'), { a: 'a'.repeat(100_000) })
    // A full volume cannot be had on every platform, so the answer about it is replaced.
    const system = require('../../dist/system')
    const real = system.getDiskSpace
    system.getDiskSpace = async () => ({ free: 50_000, total: 50_000 })
    try {
      for (const name of ['p.7z', 'p.tar.xz']) {
        await refuses(
          { payload: pack(at('src'), at(name)), ...file({ source: 'a' }) },
          { code: 'ENOSPC', message: /50000 are free/ },
        )
      }
    } finally {
      system.getDiskSpace = real
    }
  })

  it('a folder that may not be written', async function () {
    if (isWindows) skip(this, 'Unix modes and symbolic links')
    fs.chmodSync(at(), 0o777)
    fs.mkdirSync(at('closed'), 0o555)
    const plan = planFor(at('app'), { files: [...file().files, ...file({ destDir: at('closed', 'sub') }).files] })
    // Root may write anywhere, and nobody else may read root's checkout, so the modules are loaded first.
    await install(planFor(at('warm'), file()))
    const isRoot = process.getuid() === 0
    const glibcMinor = Number(process.report.getReport().header.glibcVersionRuntime?.split('.')[1])
    if (isRoot && glibcMinor < 33) skip(this, 'before glibc 2.33, faccessat overlooks seteuid')
    if (isRoot) process.seteuid(65534)
    try {
      for (const dryRun of [false, true]) {
        await assertRefused(at(), () => install(plan, { dryRun }), { code: 'EACCES', path: at('closed') })
      }
    } finally {
      if (isRoot) process.seteuid(0)
    }
  })

  it('what only Windows has, anywhere else, unless its check leaves it out', async function () {
    if (isWindows) skip(this, 'not for Windows')
    const plans = [
      { registry: [{ key: 'HKA\\Software\\X' }] },
      { path: ['{app}'] },
      { icons: [{ name: '{app}/x', filename: '{app}/a' }] },
      { uninstallCommand: 'x' },
      file({ flags: ['sharedfile'] }),
      file({ attribs: ['hidden'] }),
      file({ fontInstall: 'X' }),
    ]
    for (const plan of plans) await refuses(plan, { code: 'ERR_UNSUPPORTED_PLATFORM' })
    const { files } = await install(planFor(at('app'), { ...file(), path: [{ name: '{app}', check: () => false }] }))
    assert.equal(files.length, 1)
  })
})
