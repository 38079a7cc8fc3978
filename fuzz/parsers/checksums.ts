import assert from 'node:assert/strict'
import { library, type ParserTarget } from './target'

const [MD5, SHA1, SHA256, SHA512] = (['md5', 'sha1', 'sha256', 'sha512'] as const).map((algorithm) =>
  library.hash(algorithm, ''),
)

const LISTS = [
  `# comment\n${SHA256}  ./a b\n${MD5} *dir\\größe\r\n\n\\${SHA1}  new\\nline\\\\\n`,
  `SHA256 (a (1)) = ${SHA256}\nSHA1(b)= ${SHA1}\n\\MD5 (c\\r) = ${MD5}`,
  `\r\nAlgorithm  Hash  Path\r\n---------  ----  ----\r\nMD5        ${MD5}  C:\\a  \r\n`,
  `${SHA512}  a\nSHA512 (b) = ${SHA512}\n`,
  `sha256:${SHA256}\n${MD5} \n`,
  `\ufeff${SHA1} App-1.0-full.nupkg 123\n${SHA1} https://example.com/App%2D2.0-delta.nupkg?a=b 45 # 10%`,
  `MD5 hash of file C:\\a:\r\n${MD5!.replace(/..(?!$)/g, '$& ')}\r\nCertUtil: -hashfile command completed successfully.\r\n`,
  `SHA1 的 a 哈希:\r\n${SHA1}\r\nHachage MD5 de b\u00a0:\r\n${MD5}\r\n`,
  `Algorithm : SHA512\nHash      : ${SHA512!.slice(0, 67)}\n            ${SHA512!.slice(67)}\nPath      : C:\\a \n            b\n`,
  `Algorithm Hash                 Path\n--------- ----                 ----\nMD5       ${MD5!.slice(0, 20)} C:\\a\n          ${MD5!.slice(20)}         bc\n`,
  `#TYPE FileHashInfo\r\n"Algorithm","Hash","Path"\r\n"MD5","${MD5}","C:\\a,""b"""\r\n`,
  `sep=;\nPath;Hash\n#a;${MD5}\n;\n`,
  `x\n-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n- ${MD5}  a \n-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n`,
]

export const target: ParserTarget = {
  words: [
    '\n',
    '\r',
    ' ',
    '\t',
    '\\',
    './',
    '*',
    '(',
    ') = ',
    '-',
    '...',
    '\ufeff',
    '\x1a',
    '\u2028',
    'SHA512',
    MD5!,
    ...['"', ',', ';', ':', '- ', '…', 'Hash', 'Path', 'CertUtil:', '\x1b[0m', '%00'],
  ],

  seeds: () =>
    LISTS.flatMap((list) => [
      Buffer.from(list),
      Buffer.from(`\ufeff${list}`, 'utf16le'),
      Buffer.from(list, 'utf16le').swap16(),
    ]),

  run(input) {
    const manifest = library.parseChecksums(input, { path: 'bare' })
    assert.deepEqual(library.parseChecksums(library.formatChecksums(manifest)), manifest)
    return `${Math.min(manifest.length, 10)} entries`
  },
}
