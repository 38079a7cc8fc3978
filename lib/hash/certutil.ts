// The output of `certutil -hashfile`: a heading with the algorithm and the file, the digest, and a line about success.
// The first and the last are in the language of Windows, and in its code page unless PowerShell has converted them.
import { codePage } from '../text/encodings'
import { badLine, checkReadable, type Fields } from './fields'
import type { Line, LineCursor } from './lines'
import { readBareDigest } from './single-lines'

const ALGORITHM = /MD[245]|SHA(?:1|256|384|512)/i

/**
 * Each heading without its colon. `@` is the algorithm and `*` the file. Up to early versions of Windows 10 a word for
 * "file" came before the name. Those wordings are tried first, since the later ones would fit them too.
 */
// prettier-ignore
const LATIN_WORDINGS = [
  '@ hash of file *', '@ hash of *',
  '@-Hash der Datei *', '@-Hash von *',
  'Hachage @ du fichier *', 'Hachage @ de *',
  'Hash @ del archivo *', '@ hash de archivo *', 'Hash @ de archivo *', 'Hash @ do arquivo *', '@ hash de *', 'Hash @ de *',
]

/** By the code pages that can hold them. Bytes that give such a wording in a code page prove that it is theirs. */
const OTHER_WORDINGS: [codePages: number[], wordings: string[]][] = [
  [
    [866, 1251],
    ['Хэш @ файла *', 'Хэш @ *'],
  ],
  [[932], ['@ ハッシュ (ファイル *)', '@ ハッシュ (対象 *)']],
  [[936], ['@ 哈希(文件 *)', '@ 的 * 哈希']],
  [[949], ['@의 * 해시']],
]

const ALL_WORDINGS = [...LATIN_WORDINGS, ...OTHER_WORDINGS.flatMap(([, wordings]) => wordings)]

function nameIn(heading: string, tag: string, wordings: string[]): string | undefined {
  // French has a blank before the colon.
  const text = heading.trim().slice(0, -1).trimEnd()
  for (const wording of wordings) {
    const [before, after] = wording.replace('@', tag).split('*') as [string, string]
    const starts = text.slice(0, before.length).toLowerCase() === before.toLowerCase()
    if (starts && text.endsWith(after)) return text.slice(before.length, text.length - after.length)
  }
  return undefined
}

function nameInLegacyBytes(line: Line, bytes: Buffer, tag: string): string | undefined {
  for (const [codePages, wordings] of OTHER_WORDINGS) {
    for (const number of codePages) {
      const name = nameIn(codePage(number).decode(bytes), tag, wordings)
      if (name !== undefined) return name
    }
  }
  // These two bytes are the French no-break space in the DOS and the Windows code page.
  const name = nameIn(bytes.toString('latin1').replace(/[\xa0\xff]:/, ':'), tag, LATIN_WORDINGS)
  // Several code pages fit a Latin wording, and they differ in the letters beyond ASCII.
  if (name !== undefined && /[\x80-\xff]/.test(name)) checkReadable(line)
  return name
}

function hasWord(text: string, word: string): boolean {
  const at = text.lastIndexOf(word)
  return at >= 0 && !/[\w.-]/.test((text[at - 1] ?? '') + (text[at + word.length] ?? ''))
}

const isStatus = (line: Line): boolean => /^\s*CertUtil ?:/i.test(line.text)
const isFailure = (status: Line): boolean => /0x[\da-f]/i.test(status.text)

/** `path` is the caller's name for the file, which stands in if the heading's language is unknown. */
export function readCertutil(line: Line, lines: LineCursor, path: string | undefined): Fields | undefined {
  if (isStatus(line)) throw badLine(line, 'certutil gave this message instead of a digest')
  const tag = ALGORITHM.exec(line.text)?.[0]
  const digest = lines.next && readBareDigest(lines.next)?.digest
  if (!tag || !digest || !line.text.trimEnd().endsWith(':')) return undefined
  lines.take()
  if (lines.next && isStatus(lines.next) && !isFailure(lines.next)) lines.take()

  if (line.text.includes('\0')) checkReadable(line)
  const name = line.legacyBytes ? nameInLegacyBytes(line, line.legacyBytes, tag) : nameIn(line.text, tag, ALL_WORDINGS)
  const ownName = path?.split(/[\\/]/).at(-1)!.toLowerCase() ?? ''
  // "hash of file list.txt" may be about "file list.txt".
  const mayBeCut = name === undefined || (ownName !== name.toLowerCase() && ownName.endsWith(name.toLowerCase()))
  if (ownName !== '' && mayBeCut && hasWord(line.text.toLowerCase(), ownName)) return { line, digest, tag }
  if (name !== undefined) return { line, digest, tag, name, relocatable: true }
  throw badLine(line, "it looks like certutil's heading in an unknown language; say which file the digest is for")
}
