const assert = require('node:assert/strict')
const { createHash } = require('node:crypto')
const fs = require('node:fs')
const fc = require('fast-check')
const { install, isElevated, recover, uninstall } = require('../..')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, everythingIn, planFor, readTree, relativeTo, writeTree } = require('./support')

const sha256 = (text) => createHash('sha256').update(text).digest('hex')
const line = (record) => `${sha256(JSON.stringify(record)).slice(0, 16)} ${JSON.stringify(record)}\n`

describe('the journal', () => {
  const at = useScratch()
  const path = () => at('app', '.inno-native', 'journal')
  const installTree = (files, rest) =>
    install(planFor(at('app'), { files: [everythingIn(writeTree(at('src'), files))], ...rest }))
  // A file that a test writes on Windows has the rights of the temporary folder.
  const trusting = { trustJournal: true }

  it('grows with an upgrade, by lines in the documented form', async () => {
    await installTree({ a: '1' })
    const first = fs.readFileSync(path(), 'utf8')
    await installTree({ a: '2' })
    const second = fs.readFileSync(path(), 'utf8')
    assert.ok(second.startsWith(first))
    const records = second
      .split('\n')
      .slice(1, -1)
      .map((text) => JSON.parse(text.slice(17)))
    assert.equal(second, `inno-native journal 2\n${records.map(line).join('')}`)
    assert.equal(records.map(({ type }) => type).join(), 'begin,scratch,steps,items,commit,end,'.repeat(2).slice(0, -1))
    assert.deepEqual(records.at(-3).add.at(-1), { kind: 'file', path: 'a', sha256: [sha256('2')] })
  })

  it('is rewritten once old transactions far outweigh what is installed', async () => {
    await installTree({ a: '1', 'sub/b': '1' })
    const filler = [
      { type: 'begin', id: '0', operation: 'install', time: 'x'.repeat(1 << 20), dir: '' },
      { type: 'end', leftovers: [] },
    ]
    fs.appendFileSync(path(), filler.map(line).join(''))
    await install(planFor(at('app'), { dirs: ['{app}/more'] }))
    assert.ok(fs.statSync(path()).size < 2000)
    assert.deepEqual(relativeTo(at('app'), (await uninstall(at('app'))).removed), ['a', 'sub/b'])
    assert.equal(fs.existsSync(at('app')), false)
  })

  it('tolerates a last record that is torn anywhere, or followed by zeros', async () => {
    await installTree({ a: '1' })
    const whole = fs.readFileSync(path())
    const lastStart = whole.lastIndexOf('\n', -2) + 1
    for (let size = lastStart; size < whole.length; size += isWindows ? 7 : 1) {
      fs.writeFileSync(path(), Buffer.concat([whole.subarray(0, size), Buffer.alloc(size % 2 ? 0 : 512)]))
      assert.equal(await recover(at('app')), 'completed')
      assert.deepEqual(fs.readFileSync(path()), whole)
    }
    fs.appendFileSync(path(), '0123456789abcdef {"type":"beg\n')
    await installTree({ b: '2' })
    assert.equal((await uninstall(at('app'))).removed.length, 2)
  })

  it('takes a torn header for an installation that never began', async () => {
    for (const text of ['', 'inno-native jour', '\0'.repeat(22)]) {
      writeTree(at('app'), { '.inno-native/journal': text })
      assert.equal(await recover(at('app'), trusting), 'clean')
      assert.deepEqual(fs.readdirSync(at('app')), [])
    }
  })

  it('is not acted on if any byte before its last record is damaged', async () => {
    await installTree({ a: '1' })
    const whole = fs.readFileSync(path())
    const end = whole.lastIndexOf('\n', -2) - 1
    const property = fc.asyncProperty(fc.nat(end), fc.nat(7), async (position, bit) => {
      fs.writeFileSync(
        path(),
        whole.map((byte, index) => (index === position ? byte ^ (1 << bit) : byte)),
      )
      await assertRefused(at('app'), () => uninstall(at('app')), {
        code: /^ERR_(CORRUPT_DATA|UNSUPPORTED)$/,
        path: path(),
      })
    })
    await fc.assert(property, { seed: 6, numRuns: isWindows ? 10 : 100 })
  })

  it('is not acted on if it is of a later version, or holds a record that makes no sense', async () => {
    writeTree(at(), { 'app/.inno-native/journal': 'inno-native journal 3\n', 'precious/file': 'f' })
    await assertRefused(at(), () => recover(at('app'), trusting), { code: 'ERR_UNSUPPORTED', message: /version 3/ })
    const begin = { type: 'begin', id: '0', operation: 'install', time: '', dir: '' }
    const nonsense = [
      begin,
      null,
      { type: 'unheard-of' },
      { type: 'scratch', folders: [at('precious')] },
      { type: 'steps', steps: [{ op: 'mkdir', path: '../precious' }] },
      { type: 'steps', steps: [{ op: 'mkdir' }] },
      { type: 'items', drop: [], add: [{ kind: 'constructor' }] },
    ]
    for (const record of nonsense) {
      fs.writeFileSync(path(), `inno-native journal 1\n${line(begin)}${line(record)}`)
      await assertRefused(at(), () => recover(at('app'), trusting), { code: 'ERR_CORRUPT_DATA' })
    }
  })

  describe('of version 1', () => {
    // Never regenerate this: installations in the field hold such files. It has an installation, an upgrade that was
    // interrupted, and a torn record.
    const VERSION_1 = `inno-native journal 1
fb4d24100b3e5f65 {"type":"begin","id":"0cc175b9c0f1","operation":"install","time":"2026-01-05T10:00:00.000Z","dir":"/opt/example","created":"."}
1e02e25c55f07824 {"type":"scratch","folders":[".inno-native/0cc175b9c0f1"]}
46b5a1e06823225c {"type":"steps","steps":[{"op":"mkdir","path":"bin"},{"op":"add","path":"bin/tool","staged":".inno-native/0cc175b9c0f1/payload/bin/tool","aside":".inno-native/0cc175b9c0f1/0000","sha256":"7692c3ad3540bb803c020b3aee66cd8887123234ea0c6e7143c0add73ff431ed"}]}
a35f98f96447bccc {"type":"items","drop":[],"add":[{"kind":"app","appId":"Example","appName":"Example","appVersion":"1.0","mode":"user"},{"kind":"home","path":"."},{"kind":"dir","path":"bin"},{"kind":"file","path":"bin/tool","sha256":["7692c3ad3540bb803c020b3aee66cd8887123234ea0c6e7143c0add73ff431ed"]},{"kind":"file","path":"readme.txt","sha256":["711a6108ba2ce6ca93dd47d6817f2361db10d8ab6eec89460b2dfc2c325efabe"],"flags":["uninsremovereadonly"]}]}
ba07e7ec963bed86 {"type":"items","drop":[],"add":[{"kind":"ini","action":"uninsdeletesection","path":"user.ini","section":"Setup","name":""},{"kind":"delete","type":"filesandordirs","path":"cache"}]}
c85e3be6c7565794 {"type":"commit","clear":false,"prune":[],"onRestart":[]}
4600458968c36f19 {"type":"end","leftovers":[]}
4ad69e5ae7f9d302 {"type":"begin","id":"5d41402abc4b","operation":"install","time":"2026-02-05T10:00:00.000Z","dir":"/opt/example"}
57bbec09b6a6231e {"type":"scratch","folders":[".inno-native/5d41402abc4b"]}
512c50f1192e3aae {"type":"steps","steps":[{"op":"remove","path":"old.log","aside":".inno-native/5d41402abc4b/0002"},{"op":"mkdir","path":"docs"}]}
5ea4cc4a6d252bf6 {"type":"steps","steps":[{"op":"replace","path":"bin/tool","staged":".inno-native/5d41402abc4b/payload/bin/tool","aside":".inno-native/5d41402abc4b/0000","sha256":"3fc4ccfe745870e2c0d99f71f30ff0656c8dedd41cc1d7d3d376b0dbe685e2f3"},{"op":"add","path":"docs/new","staged":".inno-native/5d41402abc4b/payload/docs/new","aside":".inno-native/5d41402abc4b/0001","sha256":"3fc4ccfe745870e2c0d99f71f30ff0656c8dedd41cc1d7d3d376b0dbe685e2f3"}]}
3f9a1c {"type":"items","dr`

    it('is recovered and uninstalled', async () => {
      writeTree(at('app'), {
        '.inno-native/journal': VERSION_1,
        '.inno-native/5d41402abc4b/0000': 'one',
        '.inno-native/5d41402abc4b/0002': 'log',
        'bin/tool': 'two',
        'docs/new': 'two',
        'readme.txt': 'edited',
        'user.ini': '[Mine]\na=1\n[Setup]\nVersion=1.0\n',
        'cache/x': '',
      })
      assert.equal(await recover(at('app'), trusting), 'rolled-back')
      assert.deepEqual([readTree(at('app'))['bin/tool'], readTree(at('app'))['old.log']], ['one', 'log'])
      const { removed } = await uninstall(at('app'), trusting)
      assert.deepEqual(relativeTo(at('app'), removed), ['bin/tool', 'cache/x'])
      assert.deepEqual(readTree(at('app')), { 'old.log': 'log', 'readme.txt': 'edited', 'user.ini': '[Mine]\na=1\n' })
    })

    it('has steps and items for Windows that are read on every platform', async () => {
      const text = String.raw`inno-native journal 1
5428bf720695fc88 {"type":"begin","id":"0cc175b9c0f1","operation":"install","time":"2026-01-05T10:00:00.000Z","dir":"C:\\Example"}
23036c09aabfade5 {"type":"steps","steps":[{"op":"create-key","key":"HKCU\\Software\\Example","view":64},{"op":"value","key":"HKCU\\Software\\Example","view":64,"name":"n","before":{"type":4,"data":"AQAAAA=="},"after":{"type":4,"data":"AQAAAA=="}},{"op":"delete-key","key":"HKCU\\Software\\Example","view":64,"before":[{"key":"HKCU\\Software\\Example","access":"D:","values":[{"name":"n","type":4,"data":"AQAAAA=="}]}]},{"op":"key-access","key":"HKCU\\Software\\Example","view":64,"before":"D:"}]}
0aed834608782550 {"type":"steps","steps":[{"op":"attributes","path":"a","before":32},{"op":"access","path":"a","before":"D:"},{"op":"path","directory":"C:\\Example","scope":"user","add":true,"before":{"type":4,"data":"AQAAAA=="}},{"op":"register","as":"server","path":"a.dll","bitness":32,"perUser":false},{"op":"unregister","as":"server","path":"a.dll","bitness":32,"perUser":false},{"op":"load-font","path":"f.ttf"},{"op":"unload-font","path":"f.ttf"}]}
74ed5e738857954b {"type":"items","drop":[{"kind":"ini-file","path":"a.ini"}],"add":[{"kind":"app","appId":"W","appName":"Windows Example","appVersion":"1.0","mode":"admin"},{"kind":"file","path":"a.dll","pending":["b.pending"]},{"kind":"shared","path":"a.dll","name":"C:\\Example\\a.dll","view":32,"count":1},{"kind":"registration","as":"server","path":"a.dll","bitness":32,"perUser":false}]}
e9945c14764ea8de {"type":"items","drop":[],"add":[{"kind":"font","path":"f.ttf","name":"F","key":"HKCU\\Software\\Example","view":64},{"kind":"registry","action":"uninsdeletekey","key":"HKCU\\Software\\Example","view":64,"name":""},{"kind":"path","directory":"C:\\Example","scope":"user","createdValue":false},{"kind":"run","id":"r","filename":"C:\\Example\\a.exe","args":["x"],"flags":["runhidden"],"acceptExitCodes":[1]}]}
09190418ba19dd6d {"type":"commit","clear":false,"prune":["tmp"],"onRestart":[{"path":"a.dll","from":"b.pending"}]}
4511b986eb6fd288 {"type":"end","leftovers":[".inno-native/0cc175b9c0f1"]}
`
      writeTree(at('app'), { '.inno-native/journal': text })
      assert.equal(await recover(at('app'), trusting), 'clean')
      await assert.rejects(install(planFor(at('app')), trusting), { code: 'EEXIST', message: /Windows Example/ })
    })
  })

  describe('in an elevated process', () => {
    before(function () {
      if (!isElevated()) skip(this, 'needs an elevated process')
    })
    const refusal = { code: 'EACCES', message: /ordinary user/ }

    async function assertUntrusted() {
      for (const call of [uninstall, recover, () => installTree({})])
        await assertRefused(at('app'), () => call(at('app')), refusal)
      assert.equal((await uninstall(at('app'), trusting)).removed.length, 1)
    }

    it('is refused if others may write it', async () => {
      await installTree({ a: '1' })
      if (isWindows) await require('../support/win32').withFileDenied(path(), 0, () => {})
      else fs.chmodSync(path(), 0o664)
      await assertUntrusted()
    })

    it('is refused if an ordinary user owns it, or has put a link in its place', async function () {
      if (isWindows) skip(this, 'Unix modes and symbolic links')
      await installTree({ a: '1' })
      fs.renameSync(at('app', '.inno-native'), at('moved'))
      fs.symlinkSync(at('moved'), at('app', '.inno-native'))
      await assertRefused(at(), () => uninstall(at('app')), { code: 'ERR_UNSAFE_PATH' })
      fs.unlinkSync(at('app', '.inno-native'))
      fs.renameSync(at('moved'), at('app', '.inno-native'))
      fs.chownSync(path(), 65534, 65534)
      await assertUntrusted()
    })

    it('is made so that it can be trusted, even in a folder that everyone may write', async () => {
      const umask = process.umask(0)
      try {
        await installTree({ a: '1' }, isWindows && { dirs: [{ name: '{app}', permissions: ['everyone-modify'] }] })
      } finally {
        process.umask(umask)
      }
      assert.equal((await uninstall(at('app'))).removed.length, 1)
    })
  })
})
