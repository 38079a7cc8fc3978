const assert = require('node:assert/strict')
const fc = require('fast-check')
const { addEntry, expandVariables, hasEntry, removeEntry, splitEntries } = require('../../dist/system/path-list')

const variables = { ROOT: 'C:\\Apps', TOOL: '%Root%\\Tool', MANY: 'D:\\one;D:\\two', EMPTY: '', LOOP: '%LOOP%%LOOP%' }
const lookup = (name) => variables[name.toUpperCase()]
const check = (property) => fc.assert(property, { seed: 4, numRuns: 500 })

const DIRECTORY = 'C:\\Apps\\Tool'
const spellings = [
  DIRECTORY,
  'c:\\apps\\TOOL\\',
  '"C:\\Apps\\Tool"',
  '"C:\\Apps\\Tool\\"',
  'C:/Apps//Tool/',
  '%ROOT%\\Tool',
  '%tool%',
  'C:\\Apps\\x\\..\\Tool ',
]
const others = [
  '',
  ' ',
  'C:\\Apps',
  'C:\\Apps\\Tool2',
  'C:\\Apps\\Tool\\bin',
  'XC:\\Apps\\Tool',
  '"E:\\a;C:\\Apps\\Tool;b"',
  '"E:\\stray',
  '%UNKNOWN%\\Tool',
  '%MANY%',
  '%EMPTY%',
  '100%',
  'C:\\Пользователи\\\ud800',
]
const pieces = ['"', ';', '%', '\\', ' ', 'C:', 'a', 'ß', '\udc00', '%ROOT%', '%MANY%']
const anyList = fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((parts) => parts.join(''))
const position = fc.constantFrom('start', 'end')

describe('editing a PATH value', () => {
  it('splits any text without loss', () => {
    check(fc.property(anyList, (list) => assert.equal(splitEntries(list).join(';'), list)))
  })

  it('adds once, and removing gives back exactly what was there', () => {
    const directory = fc.constantFrom('Z:\\new', 'Z:\\semi;colon', '%ROOT%\\new')
    check(
      fc.property(anyList, directory, position, (list, added, where) => {
        const longer = addEntry(list, added, where, lookup)
        assert.ok(where === 'start' ? longer.endsWith(list) : longer.startsWith(list))
        assert.ok(hasEntry(longer, added, lookup))
        assert.equal(addEntry(longer, added, where, lookup), longer)
        assert.equal(removeEntry(longer, added, lookup), list)
      }),
    )
  })

  it('removes every spelling of the directory, and nothing else', () => {
    const entries = fc.array(fc.constantFrom(...spellings, ...others), { maxLength: 12 })
    check(
      fc.property(entries, fc.constantFrom(...spellings), position, (list, spelling, where) => {
        const kept = list.filter((entry) => others.includes(entry))
        const text = list.join(';')
        assert.equal(removeEntry(text, spelling, lookup), kept.join(';'))
        assert.equal(addEntry(text, spelling, where, lookup) === text, kept.length < list.length)
      }),
    )
  })

  it('adds no empty entry, and keeps a final semicolon final', () => {
    assert.equal(addEntry('', 'C:\\x', 'end', lookup), 'C:\\x')
    assert.equal(addEntry('C:\\a;', 'C:\\x', 'end', lookup), 'C:\\a;C:\\x;')
    assert.equal(addEntry('C:\\a', 'C:\\x;y', 'start', lookup), '"C:\\x;y";C:\\a')
  })

  it('finds a directory in a variable that holds several, but leaves that variable alone', () => {
    assert.equal(addEntry('%MANY%', 'D:\\two', 'end', lookup), '%MANY%')
    assert.equal(removeEntry('%MANY%', 'D:\\two', lookup), '%MANY%')
    assert.equal(removeEntry('a;%MANY%', '%many%', lookup), 'a')
  })

  it('does not take empty entries for a directory that expands to nothing', () => {
    assert.equal(removeEntry('a;;b', '%EMPTY%', lookup), 'a;;b')
  })

  it('ignores case as Windows does, letter for letter', () => {
    assert.ok(hasEntry('C:\\ÄÖ\\Ж', 'c:\\äö\\ж', lookup))
    assert.ok(!hasEntry('C:\\Straße', 'C:\\STRASSE', lookup))
    assert.ok(!hasEntry('C:\\ı', 'C:\\I', lookup))
  })

  it('expands around unknown variables, and ends on circular ones', () => {
    assert.equal(expandVariables('5%%x%ROOT%\\%', lookup), '5%%xC:\\Apps\\%')
    assert.equal(removeEntry('%LOOP%;C:\\x', 'C:\\x', lookup), '%LOOP%')
  })
})
