const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { truncateSync, writeFileSync } = require('node:fs')
const fc = require('fast-check')
const { expandConstant } = require('../..')
const { formatIni, getIniValue, parseIni, parseIniLine } = require('../../dist/text/ini')
const { codePage } = require('../../dist/text/encodings')
const { useScratch } = require('../support/scratch')
const { needProgram, isWindows, skip } = require('../support/tools')

describe('INI files', () => {
  const scratch = useScratch()
  const lookUp = (address, file = 'a.ini') => expandConstant(`{ini:{app}\\${file},${address}}`, { app: scratch() })

  const encodings = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  }
  for (const [name, encode] of Object.entries(encodings)) {
    it(`reads ${name}, with and without a mark, and with any line end`, () => {
      for (const mark of ['', '\ufeff']) {
        for (const end of ['\r\n', '\n', '\r']) {
          writeFileSync(scratch('a.ini'), encode(mark + ['[Größe]', 'Ä=€ 日本 \u0a0d 😀', 'last=1'].join(end)))
          assert.equal(lookUp('größe,ä') + lookUp('Größe,last'), '€ 日本 \u0a0d 😀1')
        }
      }
    })
  }

  it('reads and writes the ANSI code pages', () => {
    for (const [number, text, hex] of [
      [1252, '€é', '80e9'],
      [1251, 'Яя', 'dfff'],
      [932, '表ｱ', '955cb1'],
      [936, '中', 'd6d0'],
      [949, '한', 'c7d1'],
      [950, '功', 'a55c'],
    ]) {
      const bytes = Buffer.concat([Buffer.from('[s]\r\nk='), Buffer.from(hex, 'hex')])
      assert.equal(getIniValue(parseIni(bytes, codePage(number)).lines, 's', 'k'), text)
      const document = parseIni(Buffer.from('[s]\r\n'), codePage(number))
      document.lines.push(parseIniLine(`k=${text}`, ''))
      assert.deepEqual(formatIni(document), bytes)
      document.lines.push(parseIniLine('k=😀', ''))
      assert.equal(formatIni(document), undefined)
    }
  })

  describe('in a code page', () => {
    const write = (page, ...lines) => writeFileSync(scratch('a.ini'), codePage(page).encode(lines.join('\r\n')))
    const read = (address, page) => expandConstant(`{ini:{app}/a.ini,${address}}`, { app: scratch(), codePage: page })
    const foreign = [
      [1251, 'Привет'],
      [1251, 'C:\\Имя'],
      [936, '中文'],
      [936, '你好'],
      [932, '日本語'],
      [932, '設定'],
      [932, 'テスト'],
      [949, '한국어'],
    ]

    it('reads the one that the context names, and Unicode all the same', () => {
      for (const [page, text] of [...foreign, [936, '目录'], [1250, 'Żółć']]) {
        for (const actual of [page, 65001]) {
          write(actual, `[${text}]`, `${text}=${text}`)
          assert.equal(read(`${text},${text}`, page), text)
        }
      }
      for (const text of ['Größe', '© 2024', '25°C', 'Привет']) {
        write(65001, '[s]', `k=${text}`)
        for (const page of [932, 936, 949, 950]) assert.equal(read('s,k', page), text)
      }
      for (const text of ['face–à–face', 'éèàäöü']) {
        write(1252, '[s]', `k=${text}`)
        assert.equal(read('s,k'), text)
      }
      assert.throws(() => read('s,k', 1234), { code: 'ERR_INVALID_ARG_VALUE' })
    })

    it('refuses a value that is not valid in it', () => {
      write(1252, '[s]', 'k=café', 'plain=1')
      assert.throws(() => read('s,k', 932), { code: 'ERR_CORRUPT_DATA', message: /a\.ini .*codePage/ })
      assert.equal(read('s,plain', 932), '1')
    })

    it('refuses what is plainly not Windows-1252 when that is only a guess', function () {
      if (isWindows) skip(this, "Windows's own code page is no guess")
      const refused = { code: 'ERR_CORRUPT_DATA', position: 0, message: /codePage/ }
      for (const [page, text] of foreign) {
        write(page, '[s]', `k=${text}`, `${text}=1`, 'plain=1')
        assert.throws(() => read('s,k'), refused, text)
        assert.throws(() => read(`s,${text}|default`), refused, text)
        assert.equal(read('s,plain') + read('s,absent|2'), '12')
      }
      write(1251, '[s]', 'short=Да', 'long=Привет')
      assert.throws(() => read('s,short'), refused)
      assert.equal(read('s,long', 1252), 'Ïðèâåò')
    })

    it('still reads Western text, also beside lines in another code page', function () {
      if (isWindows) skip(this, "Windows's own code page may be any")
      const words = ['Größe', 'ação', 'Päättäjä', 'þýðing', '«\xa0Été\xa0»', '5 €', '••••', '©®°±', '¿Qué?']
      for (const text of [...words, 'äöüß', 'ÄÖÜäöüß', 'áéíóú', 'éèêë', 'æøå', 'ÀÉÎÕ', 'äöüéñ', '“É”…']) {
        write(1252, '[s]', `k=${text}`, ...(words.includes(text) ? ['ru=Ïðèâåò'] : []))
        assert.equal(read('s,k'), text)
      }
    })
  })

  it('reads a UTF-8 file to which an ANSI program added a line', () => {
    const bytes = Buffer.concat([Buffer.from('[Größe]\nold=ä\n'), Buffer.from('new=é\n', 'latin1')])
    const { lines } = parseIni(bytes, codePage(1252))
    assert.deepEqual([getIniValue(lines, 'Größe', 'old'), getIniValue(lines, 'Größe', 'new')], ['ä', 'é'])
  })

  it('follows the rules of GetPrivateProfileString', () => {
    const lines = [
      'top=1',
      ' [ One ] ; note',
      ';gone=1',
      ' a b\t= x=y ; kept ',
      'a b=second',
      'quoted=" q "',
      `odd="q'`,
    ]
    writeFileSync(
      scratch('a.ini'),
      [...lines, 'empty=', 'bare', '[Two]', 'c={app}', '[one]', 'late=1', '\x1a'].join('\r\n'),
    )
    const found = ['A B', 'quoted', 'odd', 'empty', 'bare', ';gone', 'top', 'c', 'late'].map((key) =>
      lookUp(`one,${key}|- `),
    )
    assert.deepEqual(found, ['x=y ; kept', ' q ', `"q'`, '', '-', '-', '-', '-', '-'])
    assert.equal(lookUp('two,c'), '{app}')
  })

  it('takes the default for a missing file, but not for one that it cannot read', () => {
    assert.equal(lookUp('s,k|default', 'no\\such.ini'), 'default')
    assert.throws(() => lookUp('s,k|default', ''), { code: 'EISDIR', position: 0 })
    writeFileSync(scratch('a.ini'), '')
    truncateSync(scratch('a.ini'), (4 << 20) + 1)
    assert.throws(() => lookUp('s,k|default'), { code: 'ERR_LIMIT_EXCEEDED', operation: 'expandConstant' })
  })

  it('does not wait for a FIFO', function () {
    if (isWindows) skip(this, 'Windows has no FIFOs')
    execFileSync(needProgram(this, 'mkfifo'), [scratch('a.ini')])
    assert.throws(() => lookUp('s,k'), { code: 'EINVAL' })
  })

  it('formats any bytes that it parsed as they were', () => {
    const start = fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf])
    const rest = fc.array(fc.constantFrom(0, 0, 10, 13, 0x3d, 0x5b, 0x61, 0x81, 0xc3, 0xa9, 0xd8, 0xff), {
      maxLength: 30,
    })
    const roundTrips = (mark, body, page) => {
      const bytes = Buffer.from([...mark, ...body])
      assert.deepEqual(formatIni(parseIni(bytes, codePage(page))), bytes)
    }
    fc.assert(fc.property(start, rest, fc.constantFrom(1252, 932), roundTrips), { seed: 6, numRuns: 2000 })
  })
})
