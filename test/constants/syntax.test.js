const assert = require('node:assert/strict')
const fc = require('fast-check')
const { expandConstant, InnoNativeError } = require('../..')

const seeded = { seed: 6, numRuns: 300 }
const context = {
  app: 'C:\\App',
  src: 'D:\\',
  argv: ['/Dir=E:\\{app}', '/dir=second', '/empty=', '/flag', 'name=bare'],
  messages: { Pair: '%1 and %2', Percent: '100%% %0 %3 %', Twice: '%1%1', Braces: '{app}' },
  code: { Echo: (text) => text, Upper: (text) => text.toUpperCase() },
}
const expand = (text) => expandConstant(text, context)
const badAt = (position) => ({
  name: 'InnoNativeError',
  code: 'ERR_BAD_CONSTANT',
  operation: 'expandConstant',
  position,
})

describe('expandConstant: syntax', () => {
  for (const [text, expected] of [
    ['', ''],
    ['{app}\\bin', 'C:\\App\\bin'],
    ['{{app}', '{app}'],
    ['{{{app}}', '{C:\\App}'],
    ['a}}b', 'a}}b'],
    ['100% %41', '100% %41'],
    ['{src}\\a', 'D:\\a'],
    ['{src}\\\\a', 'D:\\\\a'],
    ['{src}{\\}a', 'D:\\\\a'],
    ['{\\}\\a', '\\a'],
    ['a\\{code:Echo}\\b', 'a\\\\b'],
    ['{param:DIR}', 'E:\\{app}'],
    ['{param:empty|default}', ''],
    ['{param:flag|default} {param:name|default}', 'default default'],
    ['{param:x|a|b,c}', 'a|b,c'],
    ['{param:x|{param:y|{app}}}', 'C:\\App'],
    ['{param:x|%7c%2C%25%7d%e9}', '|,%}é'],
    ['{param:x|%7bapp%7d}', 'C:\\App'],
    ['{param:x|{{}', '{'],
    ['{param:x|{code:Echo|%2541}}', '%41'],
    ['{code:upper|{param:dir}}', 'E:\\{APP}'],
    ['{cm:pair,{code:Echo|a,b},c%2cd,ignored}', 'a,b and c,d'],
    ['{cm:Pair,%252}', '%2 and %2'],
    ['{cm:Percent,a}', '100% %0 %3 %'],
    ['{cm:Braces}', '{app}'],
    ['{drive:{app}}', 'C:'],
    ['{drive:\\\\server\\share\\a}', '\\\\server\\share'],
    ['{drive:\\\\?\\UNC\\server\\share\\a}', '\\\\?\\UNC\\server\\share'],
    ['{drive:\\\\?\\C:\\a}', '\\\\?\\C:'],
    ['{drive:\\a}{drive:a\\b}{drive:}', ''],
    ['{%INNO_NATIVE_UNSET|{app}}{%INNO_NATIVE_UNSET}', 'C:\\App'],
    ['{%toString|none}', 'none'],
    ['{%INNO_NATIVE_UNSET|50%}', ''],
  ]) {
    it(`expands ${text || 'nothing'}`, () => assert.equal(expand(text), expected))
  }

  for (const [text, position] of [
    ['{', 0],
    ['ab{app', 2],
    ['{app}{}', 5],
    ['{{{', 2],
    ['a{App}', 1],
    ['{ app}', 0],
    ['{hwnd}', 0],
    ['{olddata}', 0],
    ['{autoapp}', 0],
    ['{constructor}', 0],
    ['{PARAM:x}', 0],
    ['{param:x|{app}', 0],
    ['{param:x|%4}', 0],
    ['{param:x|%zz}', 0],
    ['a{param:x|%20%20{nope}%20}', 16],
    ['{param:x|%20{param:y|%20%7bnope%7d}}', 24],
    ['{code:toString}', 0],
    ['{cm:__proto__}', 0],
    ['{reg:HKXX\\a,b}', 0],
    ['{reg:HKLM\\a|b,c}', 0],
    ['{reg:HKLM\\a%00,b}', 0],
    ['{ini:file,section}', 0],
    ['{ini:,section,key}', 0],
    ['{groupname}', 0],
  ]) {
    it(`refuses ${text} at ${position}`, () => {
      assert.throws(() => expand(text), { ...badAt(position), message: new RegExp(`at position ${position}:`) })
    })
  }

  it('takes a variable that is set, and then leaves the default alone', () => {
    Object.assign(process.env, { INNO_NATIVE_SET: '{app}', INNO_NATIVE_EMPTY: '' })
    try {
      assert.equal(expand('{%INNO_NATIVE_SET|{nope}} {%INNO_NATIVE_EMPTY|default}'), '{app} default')
    } finally {
      delete process.env.INNO_NATIVE_SET
      delete process.env.INNO_NATIVE_EMPTY
    }
  })

  it("passes on what a caller's function throws, and refuses a result that is no string", () => {
    const error = Object.assign(new Error('mine'), { code: 'ENOENT', syscall: 'open', errno: -2 })
    const code = {
      fail() {
        throw error
      },
      later: async () => 'text',
    }
    assert.throws(
      () => expandConstant('{param:x|{code:fail}}', { code }),
      (thrown) => thrown === error,
    )
    assert.throws(() => expandConstant('{code:later}', { code }), { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' })
  })

  it('checks its arguments', () => {
    assert.throws(() => expandConstant(1), { code: 'ERR_INVALID_ARG_TYPE' })
    for (const wrong of [null, { app: 1 }, { argv: '/a=b' }, { messages: { a: 1 } }, { code: { a: 'text' } }]) {
      assert.throws(() => expandConstant('', wrong), { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' })
    }
    for (const wrong of [{ mode: 'root' }, { bitness: '64' }, { app: 'a\0b' }]) {
      assert.throws(() => expandConstant('', wrong), { name: 'TypeError', code: 'ERR_INVALID_ARG_VALUE' })
    }
  })

  it('bounds nesting, growth and the length of its message', () => {
    const nest = (depth, start) => `${start.repeat(depth)}x${'}'.repeat(depth)}`
    assert.equal(expand(nest(64, '{code:Echo|')), 'x')
    assert.throws(() => expand(nest(20_000, '{code:Echo|')), badAt(64 * 11))
    assert.throws(() => expand(nest(60, '{cm:Twice,')), { code: 'ERR_BAD_CONSTANT' })
    assert.throws(
      () => expand(`{\x1b[2J${'a'.repeat(1e6)}`),
      ({ message }) => message.length < 200 && !message.includes('\x1b'),
    )
    assert.equal(expand('{{{src}\\'.repeat(200_000)).length, 800_000)
  })

  const awkward = fc.string({ unit: fc.constantFrom(...'{}%,|\\7bd:é😀', '{app}', '{{', '%7b', '$&') })

  it('gives back any text whose braces are doubled', () => {
    fc.assert(
      fc.property(awkward, (text) => expand(text.replaceAll('{', '{{')) === text),
      seeded,
    )
  })

  it('carries any text through any depth of arguments, once it is escaped', () => {
    const escape = (text) =>
      text.replace(/[%,|}]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`).replaceAll('{', '{{')
    const wrapper = fc.constantFrom('{code:Echo|', '{param:x|', '{%INNO_NATIVE_UNSET|')
    const carries = (text, wrappers) => expand(wrappers.join('') + escape(text) + '}'.repeat(wrappers.length)) === text
    fc.assert(fc.property(awkward, fc.array(wrapper, { minLength: 1 }), carries), seeded)
  })

  it('never expands a result again', () => {
    const keeps = (text) =>
      expandConstant('{code:Echo|{cm:Twice,{app}}}', { ...context, app: `x${text}` }) === `x${text}x${text}`
    fc.assert(fc.property(awkward, keeps), seeded)
  })

  it('answers any text with a string, or with the position of a brace', () => {
    const unit = fc.constantFrom(
      ...'{{}}|,%\\',
      'app',
      '{param:',
      '{cm:Pair',
      '{code:Echo',
      '{drive:',
      '%7b',
      '%7d',
      '%25',
    )
    const answers = (text) => {
      try {
        return typeof expand(text) === 'string'
      } catch (error) {
        return error instanceof InnoNativeError && /^(\{|%7b)/.test(text.slice(error.position))
      }
    }
    fc.assert(fc.property(fc.string({ unit, maxLength: 16 }), answers), { ...seeded, numRuns: 3000 })
  })
})
