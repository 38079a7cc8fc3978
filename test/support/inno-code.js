// Assembles compiled [Code] whose procedures do nothing. Only the real compilers can prove the layout right.
const { dwords } = require('./pe')

const counted = (text, encoding = 'latin1') => Buffer.concat([dwords(text.length), Buffer.from(text, encoding)])

/** A type of each shape. The first two are the strings. */
const typesOf = (build) => [
  [Buffer.of(10)],
  [Buffer.of(28)],
  [Buffer.of(0x80 | 25), counted('TOBJECT'), counted('NeedRestart')],
  [Buffer.of(21), counted('\0')],
  [Buffer.of(26), Buffer.alloc(16)],
  [Buffer.of(23), dwords(256)],
  [Buffer.of(12), dwords(0)],
  [Buffer.of(22), build < 23 ? dwords(0, 3) : dwords(0, 3, 1)],
  [Buffer.of(11), dwords(2, 0, 1)],
]

function writeProcedure({ name, event, isAnsi, isImported }) {
  if (isImported) return [Buffer.of(3, name.length), Buffer.from(name), counted('dll:a.dll')]
  const value = event && [dwords(isAnsi ? 0 : 1), counted(event, isAnsi ? 'latin1' : 'utf16le')]
  const attribute = event ? [dwords(1), counted('EVENT'), dwords(1), ...value] : []
  return [Buffer.of(event ? 6 : 2), dwords(0, 1), counted(name), counted('-1'), ...attribute]
}

/** A procedure has a `name`, and perhaps `isImported` or an `event`. A type and a variable are named NeedRestart. */
function buildCode(procedures, build = 23) {
  const types = typesOf(build)
  return Buffer.concat([
    Buffer.from('IFPS'),
    dwords(build, types.length, procedures.length, 1, 0, 0),
    ...types.flatMap((type) => (build < 21 ? type : [...type, dwords(0)])),
    ...procedures.flatMap(writeProcedure),
    ...[dwords(0), Buffer.of(1), counted('NeedRestart')],
    Buffer.alloc(procedures.filter(({ isImported }) => !isImported).length, 9),
  ])
}

module.exports = { buildCode }
