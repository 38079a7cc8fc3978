// The forms of checksum list in which each line stands alone.
import type { Fields } from './fields'
import type { Line } from './lines'

const TAG = String.raw`(?:(?<tag>(?:md|sha|blake)[\w-]*): ?)?`
const BARE_LINE = new RegExp(String.raw`^${TAG}(?<digest>[\da-f]{16,})$`, 'i')
const GNU_LINE = new RegExp(String.raw`^${TAG}(?<digest>[\da-f]+)[ \t][ *]?(?<name>.*)$`, 'is')
const BSD_LINE = /^(?<tag>[\w/-]+) ?\((?<name>.*)\) ?= ?(?<digest>[\da-f]+)$/is
const OPENSSL_PIPE_LINE = /^\(stdin\)= (?<digest>[\da-f]+)$/i
/** With one blank after the digest, where sha1sum and `formatChecksums` write two. A comment may follow the size. */
const SQUIRREL_LINE = /^(?<digest>[\da-f]{40})[ \t](?<name>[^\s*]\S*)[ \t]+\d+\s*(?:#.*)?$/is

/** A line with a digest and nothing else. Old versions of certutil put a space after each byte. */
export function readBareDigest(line: Line): Fields | undefined {
  const text = line.text.trim()
  const isSpaced = text.length > 40 && text.length < 200 && /^[\da-f]{2}(?: [\da-f]{2})+$/i.test(text)
  const groups = (BARE_LINE.exec(isSpaced ? text.replaceAll(' ', '') : text) ?? OPENSSL_PIPE_LINE.exec(text))?.groups
  return groups && { line, digest: groups.digest!, tag: groups.tag }
}

/** Squirrel saves a package that is listed by its URL under the URL's last part. */
function packageName(name: string): string {
  if (!/^https?:\/\//i.test(name)) return name
  const path = name.split(/[?#]/, 1)[0]!
  const last = path.slice(path.lastIndexOf('/') + 1)
  try {
    const decoded = decodeURIComponent(last)
    return decoded.includes('\0') ? last : decoded
  } catch {
    return last
  }
}

function readSquirrelLine(line: Line, text: string): Fields | undefined {
  const groups = SQUIRREL_LINE.exec(text)?.groups
  const name = groups && packageName(groups.name!)
  // Any other name could be one that ends in a number.
  return name && /\.nupkg$/i.test(name) ? { line, digest: groups.digest!, name } : undefined
}

export function readSingleLine(line: Line): Fields | undefined {
  const indented = line.text.trimStart() // also drops a byte-order mark, which joined lists have in the middle
  const escaped = indented.startsWith('\\')
  const text = escaped ? indented.slice(1) : indented
  // Spaces at the end of a GNU line belong to the name.
  const groups = (GNU_LINE.exec(text) ?? BSD_LINE.exec(text.trimEnd()))?.groups
  if (!groups || groups.digest!.length === 2)
    return readBareDigest(line) ?? (groups && { line, digest: groups.digest! })
  return (
    readSquirrelLine(line, indented) ?? { line, digest: groups.digest!, name: groups.name, tag: groups.tag, escaped }
  )
}
