// Seeded scripts that are valid by construction.
const { randomBytes } = require('../support/random')

const INTEGERS = '0 1 2 3 4 7 -1 -2 31 32 63 64 65 255 0x7FFFFFFF 0x80000000 0x123456789AB MaxInt MinInt'.split(' ')
const STRINGS = [
  '',
  'a',
  'B',
  '_',
  'é',
  ' x y ',
  'a.b.c',
  'c:\\',
  'c:\\d\\e.f',
  '\\\\',
  'c:',
  '12',
  '-0x1f',
  '$A',
  'Yes',
  '""',
]

/**
 * `I` is an integer, `S` a string, `N` a small integer, and `V` an integer variable. In a call that it skips, the compiler
 * takes an argument's first literal for its type. A `+` or `Str` in front hides that.
 */
const FORMS = {
  I: [
    ...'+ - * & | ^ << >> < <= > >= == != && ||'.split(' ').flatMap((sign) => [`<I> ${sign} <I>`, `(<I> ${sign} <I>)`]),
    ...'< <= > >= == !='.split(' ').map((sign) => `+(<S> ${sign} <S>)`),
    ...'= += -= *= &= |= ^= <<= >>='.split(' ').map((sign) => `(<V> ${sign} <I>)`),
    ...`- <I>;~<I>;!<I>;<V>++;--<V>;(<I> ? <I> : <I>);+(<S> ? <I> : <I>);(<I>, <I>);<I> / ((<I>) & 255 | 2);<I> % ((<I>) & 15 | 2)
Len(<S>);Pos(<S>, <S>);RPos(<S>, <S>);Int(<S>, <I>);YesNo(<S>);SameText(<S>, <S>);SameStr(<S>, <S>);Power(<I>, (<I>) & 7)
Min(<I>, <I>);Max(<I>, <I>, <I>);Min(<I>, <I>, <I>);EncodeVer(<I>, <I>, <I>, <I>);PackVersionNumbers(<I>, <I>);Twice(<I>)
PackVersionComponents(<I>, <I>, <I>, <I>);ComparePackedVersion(<I>, <I>);Bump(<V>, <I>);(NULL + <I>);List[+(<I>) & 3]
(UnpackVersionNumbers(<I>, <V>, <V>), <V>);(UnpackVersionComponents(<I>, <V>, <V>, <V>, <V>), <V>)`.split(/[;\n]/),
  ],
  S: `<S> + <S>;Str(<I> ? <S> : <S>);Str(<I>);Copy(<S>, <N>, <N>);Copy(<S>, <I>);UpperCase(<S>);LowerCase(<S>);Trim(<S>);AddQuotes(<S>)
StringChange(<S>, <S>, <S>);ExtractFilePath(<S>);ExtractFileDir(<S>);ExtractFileName(<S>);ExtractFileExt(<S>);RemoveFileExt(<S>)
ChangeFileExt(<S>, <S>);AddBackslash(<S>);RemoveBackslash(<S>);VersionToStr(<I>);DecodeVer(<I>, <N>);GetMD5OfString(<S>)
Str((T = <S>, Delete(T, <N>, <N>)));Str((T = <S>, Insert(T, <N>, "+")));(T = <S>, DeleteToFirstPeriod(T) + "/" + T)`.split(
    /[;\n]/,
  ),
}

const PRELUDE = `#define X 1
#define Y 2
#define T ""
#dim List[4] {1, 2, 3, 4}
#define Twice(int A, B = 2) Local[1] = A, Local[1] * B
#define Bump(int *A, B) A += B`

class Generator {
  constructor(seed) {
    this.bytes = randomBytes(2 ** 20, seed)
    this.at = 0
  }

  below = (limit) => this.bytes.readUInt16LE((this.at += 2) % this.bytes.length) % limit
  pick = (items) => items[this.below(items.length)]

  expression(type, depth) {
    if (type === 'V') return this.pick(['X', 'Y'])
    if (type === 'N') return String(this.below(8) - 2)
    if (depth === 0) return type === 'S' ? `"${this.pick(STRINGS)}"` : this.pick([...INTEGERS, 'X', 'Y'])
    return this.pick(FORMS[type]).replace(/<([ISNV])>/g, (_, inner) => this.expression(inner, this.below(depth)))
  }

  /** `subs` are those that may be called. */
  block(depth, subs) {
    const name = () => this.pick(['P', 'Q', 'R'])
    const scope = () => this.pick(['', '', 'public ', 'protected ', 'private '])
    const inner = () => this.block(depth - 1, subs)
    const test = () => this.pick([`if ${this.expression('I', 2)}`, `ifdef ${name()}`, `ifndef ${name()}`])
    const show = (each) => `${each}={#ifdef ${each}}{#${each}}{#else}none{#endif}`
    const kinds = [
      () => `#define ${scope()}${name()} ${this.below(1000)}`,
      () => `#define ${scope()}${name()} ${this.below(1000)}`,
      () => `#undef ${scope()}${name()}`,
      () => `#define ${this.pick(['public', 'protected', 'private'])}`,
      () => ['P', 'Q', 'R'].map(show).join(' '),
      () => `text \\\n {#${this.expression('S', 2)}}`,
      ...subs.map((sub) => () => `#expr ${sub}`),
      ...(depth > 0
        ? [() => `#${test()}\n${inner()}\n#elif ${this.below(2)}\n${inner()}\n#else\n${inner()}\n#endif`]
        : []),
    ]
    return Array.from({ length: 1 + this.below(5) }, () => this.pick(kinds)()).join('\n')
  }
}

/** The lines after the prelude, each of which emits one line. */
function expressions(seed, count) {
  const generator = new Generator(seed)
  return Array.from({ length: count }, () => `#emit ${generator.expression(generator.pick('IS'), 4)}`)
}

/** Definitions of every visibility, among conditions and subs. */
function directives(seed, count) {
  const generator = new Generator(seed)
  const parts = []
  for (let index = 0; index < count; index++) {
    const [leaf, branch] = [`Leaf${index}`, `Branch${index}`]
    parts.push(
      `#sub ${leaf}`,
      generator.block(1, []),
      '#endsub',
      `#sub ${branch}`,
      generator.block(1, [leaf]),
      '#endsub',
    )
    parts.push(generator.block(2, [leaf, branch]))
  }
  return parts.join('\n')
}

module.exports = { directives, expressions, PRELUDE }
