import { isUtf8 } from 'node:buffer'
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { InnoNativeError, toPublicError } from '../core/errors'
import { onWindows } from '../core/platform'
import { DOUBLE_BYTE_CODE_PAGES } from '../text/code-pages'
import { codePage, detectEncoding, utf8, type TextEncoding } from '../text/encodings'
import { firstKeyLine, iniLines, parseIni, unquote, type IniDocument, type IniLine } from '../text/ini'
import { systemCodePage } from './code-page'
import { getFolderPath } from './folders'
import { isMisread, mayBeMisread } from './misread-text'

const LARGEST_INI_FILE = 4 << 20

/** Off Windows, the commonest one. */
export const ansiEncoding = (): TextEncoding => codePage(systemCodePage('ACP') ?? 1252)

/** Signs and letters of Latin-1, words in Cyrillic or Greek, or the longer sequences of East Asian text. */
const REAL_UTF8 = /^[^\u0100-\uffff]*$|[a-zA-Z][\xc0-\xff]|[\xc0-\xff][a-zA-Z]|[а-яё]{2}|[ά-ώ]{2}|[\u0800-\ufffc]/

/** The code page that a caller has named, or else the machine's. */
function legacyEncoding(number: number | undefined): TextEncoding {
  if (number === undefined) return ansiEncoding()
  const encoding = codePage(number)
  if (!DOUBLE_BYTE_CODE_PAGES.includes(number)) return encoding
  // A few pairs, such as GBK's for 目录, are valid UTF-8 by chance.
  const outranksUtf8 = (bytes: Buffer): boolean =>
    !REAL_UTF8.test(bytes.toString()) && !encoding.decode(bytes).includes('\ufffd')
  return { ...encoding, outranksUtf8 }
}

/** As Windows's own INI functions do, looks for a name without a folder in the Windows folder. */
export function resolveIniPath(file: string): string {
  if (!onWindows) return file.replaceAll('\\', '/')
  return /[\\/:]/.test(file) ? file : join(getFolderPath('windows'), file || 'win.ini')
}

/** Reads the bytes of an INI file; one that shows no sign of Unicode is in that code page, or this machine's. */
export const parseIniFile = (bytes: Buffer, codePage?: number): IniDocument => parseIni(bytes, legacyEncoding(codePage))

/** `undefined` when there is no such file. */
function readIniBytes(path: string, operation: string): Buffer | undefined {
  let file: number | undefined
  try {
    // Opening a FIFO would otherwise wait for its writer.
    file = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0))
    const stats = fstatSync(file)
    if (!stats.isFile()) {
      throw new InnoNativeError(stats.isDirectory() ? 'EISDIR' : 'EINVAL', `${path} is not a file`, { operation, path })
    }
    if (stats.size > LARGEST_INI_FILE) {
      const message = `${path} is over the fixed limit of ${LARGEST_INI_FILE >> 20} MiB for an INI file`
      throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation, path })
    }
    return readFileSync(file)
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code!)) return undefined
    throw toPublicError(error, operation)
  } finally {
    if (file !== undefined) closeSync(file)
  }
}

export function readIniFile(path: string, operation: string, codePage?: number): IniDocument | undefined {
  const bytes = readIniBytes(path, operation)
  return bytes && parseIniFile(bytes, codePage)
}

/** Off Windows no machine tells the code page, so Windows-1252 is only a guess. */
const isCodePageGuessed = (codePage: number | undefined): boolean => codePage === undefined && !onWindows

const isInCodePage = ({ bytes }: IniLine, encoding: TextEncoding): boolean =>
  bytes !== undefined && encoding.unitSize === 1 && (encoding !== utf8 || !isUtf8(bytes))

/** For a file that was read in a guessed code page. */
function hasMisreadLines({ lines, encoding }: { lines: Iterable<IniLine>; encoding: TextEncoding }): boolean {
  for (const line of lines) if (isInCodePage(line, encoding) && isMisread(line.text)) return true
  return false
}

function wrongCodePage(path: string, operation: string, assumed: TextEncoding): InnoNativeError {
  const message = `${path} has text that is neither Unicode nor in ${assumed.name}. Name its code page with "codePage"`
  return new InnoNativeError('ERR_CORRUPT_DATA', message, { operation, path })
}

/** Text beyond ASCII that is written in a wrongly guessed code page would be garbled for the file's own program. */
export function checkNewText(
  text: string,
  { path, document }: { path: string; document: IniDocument },
  operation: string,
  codePage: number | undefined,
): void {
  if (!isCodePageGuessed(codePage) || document.encoding === utf8 || Buffer.byteLength(text) === text.length) return
  // What the code page lacks is refused when the file is written.
  if (document.encoding.encode(text) && hasMisreadLines(document))
    throw wrongCodePage(path, operation, document.encoding)
}

/** @throws `ERR_CORRUPT_DATA` if the value is garbled, or the key cannot be found, for lack of the right code page. */
export function readIniValue(
  path: string,
  [section, key]: readonly [string, string],
  operation: string,
  codePage?: number,
): string | undefined {
  const bytes = readIniBytes(path, operation)
  if (!bytes) return undefined
  const legacy = legacyEncoding(codePage)
  const { encoding } = detectEncoding(bytes, legacy)
  const isGuessed = isCodePageGuessed(codePage)
  const isFileMisread = (): boolean => hasMisreadLines({ lines: iniLines(bytes, legacy), encoding })

  const line = firstKeyLine(iniLines(bytes, legacy), section, key)
  if (!line) {
    if (isGuessed && !legacy.encode(section + key) && isFileMisread()) throw wrongCodePage(path, operation, legacy)
    return undefined
  }
  const value = unquote(line.value)
  if (!isInCodePage(line, encoding)) return value
  // A file may have lines in several code pages, so the others count only where the value leaves doubt.
  const isGarbled = isGuessed ? isMisread(value) || (mayBeMisread(value) && isFileMisread()) : value.includes('\ufffd')
  if (isGarbled) throw wrongCodePage(path, operation, legacy)
  return value
}
