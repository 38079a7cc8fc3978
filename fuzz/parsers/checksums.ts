import assert from 'node:assert/strict'
import { library, type ParserTarget } from './target'

const [MD5, SHA1, SHA256] = (['md5', 'sha1', 'sha256'] as const).map((algorithm) => library.hash(algorithm, ''))

const LISTS = [
  `# comment\n${SHA256}  ./a b\n${MD5} *dir\\größe\r\n\n\\${SHA1}  new\\nline\\\\\n`,
  `SHA256 (a (1)) = ${SHA256}\nSHA1(b)= ${SHA1}\n\\MD5 (c\\r) = ${MD5}`,
  `\r\nAlgorithm  Hash  Path\r\n---------  ----  ----\r\nMD5        ${MD5}  C:\\a  \r\n`,
]

export const target: ParserTarget = {
  words: ['\n', '\r', ' ', '\t', '\\', './', '*', '(', ') = ', '-', '...', '\ufeff', '\x1a', '\u2028', 'SHA512', MD5!],

  seeds: () =>
    LISTS.flatMap((list) => [
      Buffer.from(list),
      Buffer.from(`\ufeff${list}`, 'utf16le'),
      Buffer.from(list, 'utf16le').swap16(),
    ]),

  run(input) {
    const manifest = library.parseChecksums(input)
    assert.deepEqual(library.parseChecksums(library.formatChecksums(manifest)), manifest)
    return `${Math.min(manifest.length, 10)} entries`
  },
}
