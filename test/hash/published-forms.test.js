// The samples are written here from what the tools are seen to print.
const assert = require('node:assert/strict')
const fc = require('fast-check')
const { formatChecksums, parseChecksums } = require('../..')
const { codePage } = require('../../dist/text/encodings')
const { reference } = require('./support')

const [A, B] = ['a', 'b'].map((text) => reference('sha256', text))
const [MD5, SHA1, SHA512] = ['md5', 'sha1', 'sha512'].map((algorithm) => reference(algorithm, 'a'))
const crlf = (...lines) => lines.map((line) => `${line}\r\n`).join('')
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
const spaced = (digest) => digest.match(/../g).join(' ')

const reads = (file, expected, options) =>
  assert.deepEqual(
    parseChecksums(file, options).map(({ path, digest }) => [path, digest]),
    expected,
  )
const refuses = (file, message, options) =>
  assert.throws(() => parseChecksums(file, options), { code: 'ERR_CORRUPT_DATA', message })

describe('parseChecksums and published lists', () => {
  describe('single lines', () => {
    it('reads SHA-512 in each style', () => {
      for (const line of [`${SHA512}  a`, `${SHA512} *a`, `SHA512 (a) = ${SHA512}`, `SHA2-512(a)= ${SHA512}`])
        reads(line, [['a', SHA512]])
      for (const tag of ['BLAKE2b', 'SHA3-512', 'SHA512/256'])
        assert.throws(() => parseChecksums(`${tag} (a) = ${SHA512}`), { code: 'ERR_UNSUPPORTED' })
    })

    it('gives a bare digest to the path', () => {
      const forms = [A, `${A} \r\n`, utf16(`${A.toUpperCase()}\r\n`), `sha256:${A}\n`, `SHA-256: ${A}`, spaced(A)]
      for (const file of [...forms, `${A}  -\n`, `${A} *-`, `(stdin)= ${A}`, `SHA2-256(stdin)= ${A}`])
        reads(file, [['app.exe', A]], { path: 'app.exe' })
      reads(
        `${MD5}\n${A}`,
        [
          ['x', MD5],
          ['x', A],
        ],
        { path: 'x' },
      )
    })

    it('keeps the names that a list has, and never guesses one', () => {
      reads(`${A}  own`, [['own', A]], { path: 'x' })
      reads(`${A}  ./-`, [['-', A]], { path: 'x' })
      reads(`${A}  -`, [['-', A]])
      refuses(A, /say which file/)
      for (const file of [`${A}\n${B}`, `${A}\n${B}  b`, `${B}  b\n${A}`]) refuses(file, /names no file/, { path: 'x' })
      refuses(`sha512:${A}`, /sha512 has 64 digits/, { path: 'x' })
      assert.throws(() => parseChecksums(A, { path: '' }), { code: 'ERR_INVALID_ARG_VALUE' })
    })

    it('takes sha256:HEX in a line and in a manifest', () => {
      reads(`sha256:${A}  a`, [['a', A]])
      assert.equal(formatChecksums([{ path: 'a', digest: `SHA256:${A}` }]), `${A}  a\n`)
      assert.throws(() => formatChecksums([{ path: 'a', digest: `md5:${A}` }]), { code: 'ERR_INVALID_ARG_VALUE' })
    })

    it("reads Squirrel's RELEASES, and leaves other names that end in a number", () => {
      const hex = SHA1.toUpperCase()
      const releases = `\ufeff${hex} App-1.0-full.nupkg 1234\n${hex} https://example.com/a/App%2B2-delta.nupkg?k=a/b 5 # 10%`
      reads(Buffer.from(releases), [
        ['App-1.0-full.nupkg', SHA1],
        ['App+2-delta.nupkg', SHA1],
      ])
      reads(`${SHA1}  a.nupkg 2\n${SHA1} chapter 2`, [
        ['a.nupkg 2', SHA1],
        ['chapter 2', SHA1],
      ])
    })
  })

  describe('certutil', () => {
    const DONE = 'CertUtil: -hashfile command completed successfully.'
    const wordings = [
      [437, 'SHA256 hash of *:', DONE],
      [437, 'SHA256 hash of file *:', DONE],
      [850, 'SHA256-Hash von *:', 'CertUtil: -hashfile-Befehl wurde erfolgreich ausgeführt.'],
      [850, 'Hachage SHA256 de *\u00a0:', 'CertUtil: -hashfile La commande est terminée.'],
      [850, 'SHA256 hash de *:', 'CertUtil: -hashfile comando completado correctamente.'],
      [866, 'Хэш SHA256 *:', 'CertUtil: -hashfile - команда успешно выполнена.', 'Файл'],
      [1251, 'Хэш SHA256 *:', 'CertUtil: -hashfile — команда успешно выполнена.', 'Файл'],
      [932, 'SHA256 ハッシュ (対象 *):', 'CertUtil: -hashfile コマンドは正常に完了しました。', '表'],
      [932, 'SHA256 ハッシュ (ファイル *):', 'CertUtil: -hashfile コマンドは正常に完了しました。', '表'],
      [936, 'SHA256 的 * 哈希:', 'CertUtil: -hashfile 命令成功完成。', '安装'],
      [936, 'SHA256 哈希(文件 *):', 'CertUtil: -hashfile 命令成功完成。', '安装'],
      [949, 'SHA256의 * 해시:', 'CertUtil: -hashfile 명령이 성공적으로 완료되었습니다.', '설치'],
    ]

    it('reads each wording, old and new hex, in UTF-8, UTF-16 and the code page', () => {
      for (const [page, heading, status, word = 'app'] of wordings) {
        const name = `${word} (x64).exe`
        const text = crlf(
          heading.replace('*', `.\\${name}`),
          A,
          status,
          heading.replace('*', 'C:\\b'),
          spaced(B),
          status,
        )
        for (const file of [text, utf16(text), codePage(page).encode(text)])
          reads(file, [
            [name, A],
            ['C:/b', B],
          ])
      }
    })

    it('reads the output without its last line', () => {
      reads(crlf('MD5 hash of a:', MD5, 'SHA512 hash of a:', spaced(SHA512)), [
        ['a', MD5],
        ['a', SHA512],
      ])
    })

    it('asks for the code page of a name that several would fit', () => {
      const file = codePage(850).encode(crlf('SHA256-Hash von Größe.exe:', A, DONE))
      refuses(file, /name its encoding/)
      reads(file, [['Größe.exe', A]], { encoding: 'cp850' })
    })

    it('takes an unknown wording only for the file that it mentions', () => {
      const file = crlf('Tiiviste SHA256 kohteelle app.exe:', A, DONE)
      refuses(file, /unknown language/)
      refuses(file, /unknown language/, { path: 'other.exe' })
      refuses(file, /unknown language/, { path: 'pp.exe' })
      reads(file, [['app.exe', A]], { path: 'app.exe' })
    })

    it('lets `path` decide where the name may start with "file"', () => {
      const file = crlf('SHA256 hash of file list.txt:', A, DONE)
      reads(file, [['list.txt', A]])
      reads(file, [['file list.txt', A]], { path: 'file list.txt' })
    })

    it('does not pass over a failure', () => {
      const failure = 'CertUtil: -hashfile command FAILED: 0x80070002 (WIN32: 2 ERROR_FILE_NOT_FOUND)'
      refuses(crlf('MD5 hash of a:', MD5, failure), /line 3 .*instead of a digest/)
    })
  })

  describe('Get-FileHash', () => {
    const PATHS = ['C:\\build\\out\\app, "x".exe', 'C:\\build\\out\\#1\\Größe.txt']
    const EXPECTED = [A, B].map((digest, index) => [PATHS[index].replaceAll('\\', '/'), digest])
    const rows = (format) => [A, B].map((digest, index) => format(digest.toUpperCase(), PATHS[index]))
    const quote = (text) => `"${text.replaceAll('"', '""')}"`

    it("takes the name from a script's own column", () => {
      reads(crlf('"Name","Hash"', `"good","${A}"`), [['good', A]], { path: 'bad' })
    })
    const tableRow = (algorithm, digest, path) => `${algorithm.padEnd(16)}${digest.padEnd(71)}${path}`
    const table = (...lines) =>
      crlf('', tableRow('Algorithm', 'Hash', 'Path'), tableRow('---------', '----', '----'), ...lines)

    /** As PowerShell does: after a space if the next word fits a line, and otherwise at the margin. */
    function wrap(text, width) {
      const lines = ['']
      for (const word of text.match(/[^ ]+ ?/g)) {
        if (word.length <= width && lines.at(-1).length + word.length > width) lines.push('')
        for (const letter of word) lines.push(lines.at(-1).length === width ? letter : lines.pop() + letter)
      }
      return lines
    }

    it('reads a list', () => {
      const text = crlf(
        ...rows((digest, path) => crlf('', 'Algorithm : SHA256', `Hash      : ${digest}`, `Path      : ${path}`)),
      )
      for (const file of [text, utf16(text), text.replace(/^\w+ +: /gm, '\x1b[32;1m$&\x1b[0m')]) reads(file, EXPECTED)
      reads(crlf(...rows((digest, path) => `Path : ${path}\r\nHash : ${digest}`)), EXPECTED)
      reads(`Hash : ${A}`, [['x', A]], { path: 'x' })
      refuses('Algorithm : SHA256\nPath      : a', /no line "Hash"/)
    })

    it('reads CSV, with any separator, columns and quoting', () => {
      for (const separator of ',;\t') {
        const line = (...cells) => cells.map(quote).join(separator)
        const text = crlf(line('Algorithm', 'Hash', 'Path'), ...rows((digest, path) => line('SHA256', digest, path)))
        for (const file of [text, utf16(`#TYPE Microsoft.PowerShell.Commands.FileHashInfo\r\n${text}`)])
          reads(file, EXPECTED)
      }
      reads(crlf('sep=;', 'path;Size;hash', `#a b;1;${A}`, ';;', `;;`), [['#a b', A]])
      refuses(crlf('Hash,Path', `${A},a,b`), /needs quotes/)
      refuses(crlf('Hash,Path', `"${A}","a`), /expected a row/)
      refuses(crlf('Hash,Path', `${A},a`, `${B}`), /names no file/)
    })

    it('reads a table with any columns', () => {
      reads(table(...rows((digest, path) => tableRow('SHA256', digest, path))), EXPECTED)
      reads(crlf('Hash   Path', '----   ----', ...rows((digest, path) => `${digest} ${path}`)), EXPECTED)
      reads(crlf('Path   Hash', '----   ----', ...rows((digest, path) => `${path}   ${digest}`)), EXPECTED)
      reads(crlf('Algorithm Hash', '--------- ----', `SHA256    ${A}`), [['x', A]], { path: 'x' })
    })

    it('joins wrapped digests and paths', () => {
      const word = fc
        .string({ unit: fc.constantFrom(...'abc12#.\\'), maxLength: 45, size: 'max' })
        .map((text) => `x${text}y`)
      const joins = (words, width, isPadded) => {
        const path = `C:\\${words.join(' ')}`
        const expected = [[path.replaceAll('\\', '/'), SHA512]]
        const below = (text) => wrap(text, width).join('\r\n            ')
        reads(utf16(crlf(`Path      : ${below(path)}`, 'Algorithm : SHA512', `Hash      : ${below(SHA512)}`)), expected)

        const [digests, paths] = [wrap(SHA512, 70), wrap(path, width)]
        const lines = Array.from({ length: Math.max(2, paths.length) }, (_, index) =>
          tableRow(index ? '' : 'SHA512', digests[index] ?? '', (paths[index] ?? '').padEnd(isPadded ? width : 0)),
        )
        reads(utf16(table(...lines, ...lines).trimStart()), [...expected, ...expected])
      }
      const words = fc.array(word, { minLength: 1, maxLength: 5 })
      fc.assert(fc.property(words, fc.integer({ min: 20, max: 110 }), fc.boolean(), joins), { seed: 1, numRuns: 200 })
    })

    it('refuses what PowerShell has cut short or left out', () => {
      for (const path of ['C:\\build\\ou...', 'C:\\build\\ou…', '...\\app.exe'])
        refuses(table(tableRow('SHA256', A, path)), /line 4 .*cut the path short/, { path: 'x' })
      for (const mark of ['...', '…'])
        refuses(table(tableRow('SHA512', SHA512.slice(0, 64) + mark, 'C:\\a')), /cut the digest short/)
      refuses(crlf('Algorithm Hash', '--------- ----', `SHA256    ${A}`), /Path is empty or was left out/)
      refuses(table(tableRow('SHA256', A, 'C:\\bu'), 'ild\\app.exe'), /line 5 /)
    })
  })

  describe('clearsigned lists', () => {
    const SIGNATURE = '-----BEGIN PGP SIGNATURE-----\n\nAAAA\n=AAAA\n-----END PGP SIGNATURE-----\n'
    const signed = (text, headers = 'Hash: SHA512\n') =>
      `-----BEGIN PGP SIGNED MESSAGE-----\n${headers}\n${text}\n${SIGNATURE}`

    it('takes the signed text as gpg gives it, and nothing around it', () => {
      const file = `${B}  before\n${signed(`# a: 1 byte\n- ${A}  a \t\nSHA256 (b) = ${B}`)}${B}  after\n`
      for (const form of [file, utf16(file.replaceAll('\n', '\r\n'))])
        reads(form, [
          ['a', A],
          ['b', B],
        ])
      reads(signed(`Hash Path\n- ---- ----\n${A} a`), [['a', A]])
      reads(Buffer.from(`\ufeff${signed(A, '')}`), [['x', A]], { path: 'x' })
    })

    it('refuses a message in which unsigned text could hide', () => {
      refuses(signed(`${A}  a`, `Hash: SHA512\n${B}  b\n`), /line 3 .*blank line/)
      refuses(signed(`${A}  a`) + signed(`${B}  b`), /second signed message/)
      refuses(signed(`${A}  a\n-----BEGIN PGP SIGNATURE----- x\n${B}  b`), /line 5 /)
      assert.throws(() => parseChecksums(signed(`${A}  a`).slice(0, -30)), { code: 'ERR_TRUNCATED', line: 1 })
    })
  })
})
