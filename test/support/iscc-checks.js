// What the quick and the slow tests with real compilers both check.
const assert = require('node:assert/strict')
const { readdirSync, renameSync, statSync } = require('node:fs')
const { extract } = require('../..')
const { filesIn, like, setupOf } = require('./inno')
const { compile, DATA_VERSIONS, runSetup, writeSources } = require('./iscc')
const { DIRECTIVES, expectedSetup, JOINED, SECTIONS, SOURCES } = require('./iscc-script')
const { mixedBytes, randomBytes } = require('./random')

/** Compiles the script with every section, and compares us with the script, its sources and the real Setup. */
async function checkEverySection(iscc, compiler, scratch) {
  writeSources(scratch(), SOURCES)
  const path = await compile(iscc, scratch(), DIRECTIVES, SECTIONS)
  const setup = await setupOf(path)
  const expected = { dataVersion: DATA_VERSIONS[compiler], ...expectedSetup(compiler) }
  assert.deepEqual(like(setup, expected), expected)
  assert.deepEqual(
    setup.messages.filter(({ name }) => name === 'Greeting'),
    [
      { name: 'Greeting', value: 'Hello', language: undefined },
      { name: 'Greeting', value: 'Grüß dich', language: 'de' },
    ],
  )

  await extract(path, scratch('ours'), { language: 'de', components: ['main', 'help'] })
  const ours = filesIn(scratch('ours', 'app'))
  const sourceOf = { 'bin/library.dll': 'library.dll', 'bin/copy.dll': 'library.dll', 'readme.txt': 'de.txt' }
  for (const [name, bytes] of Object.entries(ours))
    assert.ok(bytes.equals(Buffer.from(SOURCES[sourceOf[name] ?? name])), name)
  assert.deepEqual(filesIn(scratch('ours', 'userdocs')), { 'joined.bin': JOINED })
  assert.deepEqual(filesIn(scratch('ours', 'C$'), 'utf8'), { 'Tools/en.txt': SOURCES['en.txt'] })

  await runSetup(path, `/DIR=${scratch('theirs')}`, '/LANG=de', '/COMPONENTS=main,help')
  const names = (...folder) => readdirSync(scratch(...folder), { recursive: true }).sort()
  assert.deepEqual(names('ours', 'app'), names('theirs'))
  assert.deepEqual(ours, filesIn(scratch('theirs')))
  assert.deepEqual(filesIn(scratch('ours', 'Shared')), filesIn(scratch('Shared')))
  for (const name of Object.keys(ours)) {
    assert.equal(statSync(scratch('ours', 'app', name)).mtimeMs, statSync(scratch('theirs', name)).mtimeMs, name)
  }
}

const PAYLOAD = {
  'a.exe': SOURCES['tool.exe'],
  'b.txt': mixedBytes(100_000),
  'c.empty': Buffer.alloc(0),
  'd.bin': randomBytes(8_000_000),
  'e.txt': Buffer.from('last'),
}
const PAYLOAD_SECTION = String.raw`
[Files]
Source: in\a.exe; DestDir: {app}
Source: in\b.txt; DestDir: {app}
Source: in\c.empty; DestDir: {app}
Source: in\d.bin; DestDir: {app}; Flags: nocompression
Source: in\e.txt; DestDir: {app}; Flags: noencryption
`

/** Packs a few files with these directives, and checks that they come back. */
async function checkPacking(iscc, directives, scratch) {
  writeSources(scratch('in'), PAYLOAD)
  const path = await compile(iscc, scratch(), directives, PAYLOAD_SECTION)
  const password = directives.Encryption && directives.Password
  if (password) {
    await assert.rejects(extract(path, scratch('out')), { code: 'ERR_PASSWORD_REQUIRED' })
    await assert.rejects(extract(path, scratch('out'), { password: 'other' }), { code: 'ERR_WRONG_PASSWORD' })
  }
  await extract(path, scratch('out'), { password })
  assert.deepEqual(filesIn(scratch('out', 'app')), PAYLOAD)
  const setup = await setupOf(path)
  assert.equal(setup.compression, (directives.Compression ?? 'lzma2').split('/')[0])
  assert.equal(setup.passwordProtected, 'Password' in directives)
  if (setup.diskSpanning && !directives.UseSetupLdr) {
    renameSync(path, scratch('built', 'renamed.exe'))
    assert.equal((await extract(scratch('built', 'renamed.exe'), scratch('again'), { password })).files, 5)
  }
  assert.equal(setup.diskSpanning, 'DiskSpanning' in directives || 'UseSetupLdr' in directives)
}

const SOLID = { SolidCompression: 'yes' }
const ENCRYPTED = { Encryption: 'yes', Password: 'pä€s 日本' }
/** The first slice's size counts Setup's own program too, so they cannot be much smaller. */
const SPANNING = { DiskSpanning: 'yes', DiskSliceSize: 4_000_000, SlicesPerDisk: 2, UseSetupLdr: 'no' }

module.exports = { checkEverySection, checkPacking, ENCRYPTED, SOLID, SPANNING }
