const assert = require('node:assert/strict')
const fs = require('node:fs')
const fc = require('fast-check')
const { expandConstant, install, uninstall } = require('../..')
const { formatIni, getIniValue } = require('../../dist/text/ini')
const { codePage } = require('../../dist/text/encodings')
const { parseIniFile } = require('../../dist/system/ini-file')
const { deleteIniKey, deleteIniSection, setIniValue } = require('../../dist/text/ini-edit')
const { useScratch } = require('../support/scratch')
const { isWindows, skip } = require('../support/tools')
const { assertRefused, everythingIn, planFor, readTree, writeTree } = require('./support')

describe('install: INI entries', () => {
  const at = useScratch()
  const edit = (...entries) =>
    install(planFor(at('app'), { ini: entries.map((entry) => ({ filename: at('a.ini'), ...entry })) }))
  const write = (contents) => fs.writeFileSync(at('a.ini'), contents)
  const read = (encoding) => fs.readFileSync(at('a.ini'), encoding)

  const encodings = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
    'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  }
  for (const [index, [name, encode]] of Object.entries(encodings).entries()) {
    it(`keeps ${name}, comments and line ends, and uninstall gives the old bytes back`, async () => {
      const bytesOf = (...lines) => encode(lines.join(['\r\n', '\n', '\r'][index % 3]))
      write(bytesOf('; Größe', '[Main]', '  Size = 1', '', '; about Other', '[Other]', 'x=y'))
      await edit(
        { section: 'MAIN', key: 'size', value: '2' },
        { section: 'Main', key: 'Name', value: 'Zoë', flags: ['uninsdeleteentry', 'uninsdeletesectionifempty'] },
        { section: 'Other', key: 'X', value: 'z', flags: ['createkeyifdoesntexist'] },
        { section: 'New', key: 'k', value: 'a=b;c', flags: ['uninsdeletesection'] },
      )
      assert.deepEqual(
        read(),
        bytesOf(
          '; Größe',
          '[Main]',
          '  Size = 2',
          'Name=Zoë',
          '',
          '; about Other',
          '[Other]',
          'x=y',
          '[New]',
          'k=a=b;c',
        ),
      )
      await uninstall(at('app'))
      assert.deepEqual(read(), bytesOf('; Größe', '[Main]', '  Size = 2', '', '; about Other', '[Other]', 'x=y'))
    })
  }

  it('creates a file that holds any text, and removes it once it is blank', async () => {
    const filename = at('new', 'a.ini')
    await edit({
      filename,
      section: 's',
      key: 'k',
      value: '日本語 {{',
      flags: ['uninsdeleteentry', 'uninsdeletesectionifempty'],
    })
    assert.equal(expandConstant(`{ini:${filename},s,k}`), '日本語 {')
    await uninstall(at('app'))
    assert.deepEqual(fs.readdirSync(at()), [])
  })

  it('keeps a section that the user has added a key to', async () => {
    write('[s]\n')
    await edit({ section: 's', key: 'k', value: '1', flags: ['uninsdeleteentry', 'uninsdeletesectionifempty'] })
    fs.appendFileSync(at('a.ini'), 'mine=1\n')
    await uninstall(at('app'))
    assert.equal(read('utf8'), '[s]\nmine=1\n')
  })

  it('edits a file that the plan installs, which then still counts as unchanged', async () => {
    const files = [everythingIn(writeTree(at('src'), { 'a.ini': '[s]\na=1\n' }))]
    await install(planFor(at('app'), { files, ini: [{ filename: '{app}/a.ini', section: 's', key: 'b', value: '2' }] }))
    assert.deepEqual(readTree(at('app')), { 'a.ini': '[s]\na=1\nb=2\n' })
    assert.deepEqual((await uninstall(at('app'))).kept, [])
  })

  it('refuses text that would add a line, a character that the code page lacks, and a read-only file', async () => {
    write(Buffer.from('; Größe\n', 'latin1'))
    const refuses = (entry, expected) =>
      assertRefused(at(), () => edit({ section: 's', key: 'k', value: 'v', ...entry }), expected)
    for (const entry of [{ value: 'a\n[x]' }, { key: 'a=b' }, { key: ';k' }, { section: 'a]b' }])
      await refuses(entry, TypeError)
    await refuses({ value: '日' }, { code: 'ERR_UNSUPPORTED', message: /1252/ })
    fs.chmodSync(at('a.ini'), 0o444)
    await refuses({}, { code: 'EACCES' })
  })

  it("reads, edits and cleans up in the plan's code page", async () => {
    const old = codePage(1251).encode('[Пути]\r\nИмя=Привет\r\n')
    write(old)
    const value = `{ini:${at('a.ini')},Пути,Имя}!`
    const ini = [
      { filename: at('a.ini'), section: 'Пути', key: 'Копия', value, flags: ['uninsdeleteentry'] },
      { filename: at('new.ini'), section: 's', key: 'k', value },
    ]
    await install(planFor(at('app'), { codePage: 1251, ini }))
    assert.deepEqual(read(), Buffer.concat([old, codePage(1251).encode('Копия=Привет!\r\n')]))
    assert.match(codePage(1251).decode(fs.readFileSync(at('new.ini'))), /k=Привет!/)
    await uninstall(at('app'))
    assert.deepEqual(read(), old)
  })

  it('adds only ASCII to a file whose code page it has not been told', async function () {
    if (isWindows) skip(this, "Windows's own code page is no guess")
    const old = codePage(932).encode('[s]\nname=設定の表\n')
    write(old)
    const refused = { code: 'ERR_CORRUPT_DATA', message: /codePage/ }
    await assertRefused(at(), () => edit({ section: 's', key: 'k', value: 'café' }), refused)
    await edit({ section: 's', key: 'k', value: 'v' })
    assert.deepEqual(read(), Buffer.concat([old, Buffer.from('k=v\n')]))
  })

  it("keeps a file's mode, and a link to it", async function () {
    if (isWindows) skip(this, 'Unix modes and symbolic links')
    fs.writeFileSync(at('real.ini'), '', { mode: 0o600 })
    fs.symlinkSync('real.ini', at('a.ini'))
    await edit({ section: 's', key: 'k', value: 'v' })
    assert.deepEqual(
      [readTree(at())['a.ini'], read('utf8'), fs.statSync(at('a.ini')).mode & 0o777],
      ['-> real.ini', '[s]\nk=v\n', 0o600],
    )
  })

  it('reads back what it sets in any file, and taking a new key out again restores every byte', () => {
    const lines = fc.array(fc.constantFrom('[a]', '[B] ', '[b]', 'k=1', ' K = 2', '; c', '', 'junk', 'é=è'), {
      maxLength: 8,
    })
    const names = [fc.constantFrom('a', 'b', 'c'), fc.constantFrom('k', 'new')]
    const property = fc.property(
      lines,
      fc.constantFrom('\n', '\r\n'),
      fc.boolean(),
      ...names,
      (texts, end, isEnded, section, key) => {
        const bytes = Buffer.from(texts.join(end) + (isEnded ? end : ''))
        const document = parseIniFile(bytes)
        const wasThere = getIniValue(document.lines, section, key) !== undefined
        setIniValue(document, section, key, 'v')
        const reread = parseIniFile(formatIni(document))
        assert.equal(getIniValue(reread.lines, section, key), 'v')
        if (wasThere) return
        deleteIniKey(reread, section, key)
        if (!texts.some((text) => text.toLowerCase().startsWith(`[${section}`))) deleteIniSection(reread, section, true)
        assert.deepEqual(formatIni(reread), bytes)
      },
    )
    fc.assert(property, { seed: 6, numRuns: 1000 })
  })
})
