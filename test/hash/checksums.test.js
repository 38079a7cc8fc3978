const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fc = require('fast-check')
const { formatChecksums, hashTree, parseChecksums, verifyTree } = require('../..')
const { useScratch } = require('../support/scratch')
const { needProgram } = require('../support/tools')
const { itOffWindows, reference, writeTree } = require('./support')

const [A, B] = ['a', 'b'].map((text) => reference('sha256', text))
const MD5 = reference('md5', 'a')
const MANIFEST = [
  { path: 'bin/app (x64).exe', digest: A },
  { path: 'Größe – 5 €.txt', digest: B },
]
const lines = (format, end = '\n') => MANIFEST.map(({ path, digest }) => format(path, digest) + end).join('')
const gnu = (path, digest) => `${digest}  ${path}`

describe('parseChecksums', () => {
  const utf16 = Buffer.from(`\ufeff${lines(gnu, '\r\n')}`, 'utf16le')
  const tableRow = (path, digest) => `SHA256          ${digest.toUpperCase()}       ${path}   `
  const table = (row) =>
    `\r\nAlgorithm       Hash      Path  \r\n---------       ----      ----\r\n${lines(row, '\r\n')}\r\n`
  const forms = {
    'GNU lines': lines(gnu),
    'binary markers': lines((path, digest) => `${digest} *${path}`),
    'one space': lines((path, digest) => `${digest} ${path}`),
    'a tab': lines((path, digest) => `${digest}\t${path}`),
    'BSD lines': lines((path, digest) => `SHA256 (${path}) = ${digest} `),
    'OpenSSL lines': lines((path, digest) => `SHA2-256(${path})= ${digest}`),
    "Get-FileHash's table": table(tableRow),
    'upper case': lines((path, digest) => gnu(path, digest.toUpperCase())),
    './ paths': lines((path, digest) => gnu(`./${path}`, digest)),
    './/./ paths': lines((path, digest) => gnu(`.//./${path}`, digest)),
    'backslash paths': lines((path, digest) => gnu(`.\\${path.replaceAll('/', '\\')}`, digest)),
    'comments, blank lines and indents': `# sums\n; more\n\n${lines((path, digest) => `  ${gnu(path, digest)}\n \t`)}`,
    CRLF: lines(gnu, '\r\n'),
    'CRLF converted twice': lines(gnu, '\r\r\n'),
    CR: lines(gnu, '\r'),
    'no last line end': lines(gnu).trimEnd(),
    'a DOS end mark': `${lines(gnu)}\x1a`,
    'a byte-order mark on each of several joined lists': lines((path, digest) => `\ufeff${gnu(path, digest)}`),
    'UTF-8 with a byte-order mark': Buffer.from(`\ufeff${lines(gnu)}`),
    'a view into a larger array': new Uint8Array(Buffer.from(`xx${lines(gnu)}xx`)).subarray(2, -2),
    'UTF-16 from PowerShell': utf16,
    'UTF-16 without its mark': utf16.subarray(2),
    'big-endian UTF-16': Buffer.from(utf16).swap16(),
    'a comment in a code page': Buffer.concat([Buffer.from('; geprüft\n', 'latin1'), Buffer.from(lines(gnu))]),
  }
  for (const [name, file] of Object.entries(forms)) {
    it(`reads ${name}`, () => assert.deepEqual(parseChecksums(file), MANIFEST))
  }

  it('reads an empty list', () => {
    for (const file of ['', Buffer.alloc(0), Buffer.of(0xff, 0xfe), '# nothing\n'])
      assert.deepEqual(parseChecksums(file), [])
  })

  it('does not guess a code page, and takes one that is named', () => {
    const file = Buffer.from(lines(gnu).replace('–', '\x96').replace('€', '\x80'), 'latin1')
    assert.throws(() => parseChecksums(file), { code: 'ERR_CORRUPT_DATA', message: /line 2 .*not UTF-8/ })
    assert.deepEqual(parseChecksums(file, { encoding: 'windows-1252' }), MANIFEST)
    assert.deepEqual(parseChecksums(utf16, { encoding: 'windows-1252' }), MANIFEST)
    assert.throws(() => parseChecksums(file, { encoding: 'klingon' }), { code: 'ERR_INVALID_ARG_VALUE' })
  })

  const badLines = [
    ['<!DOCTYPE html>', /expected "DIGEST {2}NAME"/],
    [A, /expected "DIGEST {2}NAME"/],
    [`${A}  `, /names no file/],
    [`${A.slice(1)}  name`, /63 digits/],
    [`${A.slice(1)}g  name`, /expected/],
    [`SHA256 (name) = ${MD5}`, /SHA256 has 32 digits/],
    [`\\${A}  a\\qb`, /unknown escape/],
    [`\\${A}  a\\`, /unknown escape/],
    [`${A}  a\0b`, /NUL/],
    [`${A}${MD5}  name`, /SHA-384/, 'ERR_UNSUPPORTED'],
    [`SHA3-256 (name) = ${A}`, /SHA3-256/, 'ERR_UNSUPPORTED'],
  ]
  for (const [line, problem, code = 'ERR_CORRUPT_DATA'] of badLines) {
    it(`gives the line number of ${JSON.stringify(line.replace(/[\da-f]{31,}/, 'DIGEST'))}`, () => {
      const parse = () => parseChecksums(`# comment\r\n${A}  good\r\n${line}\r\n`)
      assert.throws(parse, { name: 'InnoNativeError', code, operation: 'parseChecksums', line: 3, message: /line 3 / })
      assert.throws(parse, { message: problem })
    })
  }

  it('refuses a table with shortened paths, and UTF-16 that ends in half a character', () => {
    assert.throws(
      () => parseChecksums(table((_, digest) => tableRow('C:\\Users\\...', digest))),
      /line 4 .*cut the path/,
    )
    assert.throws(() => parseChecksums(utf16.subarray(0, -7)), { code: 'ERR_CORRUPT_DATA', line: 2 })
  })

  it('shows a bad line briefly and without control characters', () => {
    assert.throws(
      () => parseChecksums(`\x1b[2J${'x'.repeat(1e6)}`),
      ({ message }) => message.length < 500 && !message.includes('\x1b'),
    )
  })

  it('refuses what is neither text nor bytes', () => {
    assert.throws(() => parseChecksums([]), { code: 'ERR_INVALID_ARG_TYPE' })
  })
})

describe('formatChecksums', () => {
  const at = useScratch()

  it('writes GNU lines, escaping where they must be', () => {
    assert.equal(formatChecksums(MANIFEST), lines(gnu))
    assert.equal(formatChecksums([{ path: 'a\\b\nc', digest: MD5.toUpperCase() }]), `\\${MD5}  a\\\\b\\nc\n`)
    assert.equal(formatChecksums([]), '')
  })

  it('is undone by parseChecksums, whatever the names', () => {
    const unit = fc.constantFrom(...'an \t\n\r\\*#;()=-./é🙂\u2028\ufeff\x1a')
    const path = fc.string({ unit, minLength: 1 }).filter((name) => !name.startsWith('./'))
    const roundTrips = (manifest) => assert.deepEqual(parseChecksums(Buffer.from(formatChecksums(manifest))), manifest)
    const entry = fc.record({ path, digest: fc.constantFrom(A, MD5) }, { noNullPrototype: true })
    fc.assert(fc.property(fc.array(entry), roundTrips), { seed: 1, numRuns: 300 })
  })

  itOffWindows('agrees with sha256sum both ways, odd names included', async function () {
    const program = needProgram(this, 'sha256sum')
    const names = ['-', ' lead', 'trail ', '*star', 'back\\slash', 'new\nline', 'cr\r', '#hash', 'a) = b', 'é/🙂']
    writeTree(at(), Object.fromEntries(names.map((name) => [name, name])))
    const sha256sum = (args, input) => execFileSync(program, args, { cwd: at(), input })
    const manifest = await hashTree('sha256', at())
    const checked = sha256sum(['--check', '--strict'], formatChecksums(manifest)).toString()
    assert.equal(checked.match(/: OK$/gm).length, names.length)

    for (const style of ['--text', '--binary', '--tag']) {
      const parsed = parseChecksums(sha256sum([style, ...manifest.map(({ path }) => `./${path}`)]))
      assert.deepEqual(
        parsed,
        manifest.map(({ path, digest }) => ({ path, digest })),
      )
      assert.equal((await verifyTree(at(), parsed)).ok, true)
    }
  })

  it('refuses an entry that would make a bad line', () => {
    for (const entry of [{ path: '', digest: A }, { path: 'a', digest: `${A.slice(1)}\n` }, { path: 'a' }, null]) {
      assert.throws(() => formatChecksums([entry]), { name: 'TypeError', message: /manifest\[0\]/ })
    }
  })
})
