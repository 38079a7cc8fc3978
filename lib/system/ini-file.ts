import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { InnoNativeError, toPublicError } from '../core/errors'
import { onWindows } from '../core/platform'
import { codePage, type TextEncoding } from '../text/encodings'
import { getIniValue, iniLines, parseIni, type IniDocument } from '../text/ini'
import { getFolderPath } from './folders'
import { readRegistryText } from './registry-access'

const LARGEST_INI_FILE = 4 << 20
const CODE_PAGE_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage'

/** Off Windows, the commonest one. */
export const ansiEncoding = (): TextEncoding =>
  codePage((onWindows && Number(readRegistryText(CODE_PAGE_KEY, 'ACP'))) || 1252)

/** As Windows's own INI functions do, looks for a name without a folder in the Windows folder. */
export function resolveIniPath(file: string): string {
  if (!onWindows) return file.replaceAll('\\', '/')
  return /[\\/:]/.test(file) ? file : join(getFolderPath('windows'), file || 'win.ini')
}

/** Reads the bytes of an INI file; one that shows no sign of Unicode is in this machine's ANSI code page. */
export const parseIniFile = (bytes: Buffer): IniDocument => parseIni(bytes, ansiEncoding())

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

export function readIniFile(path: string, operation: string): IniDocument | undefined {
  const bytes = readIniBytes(path, operation)
  return bytes && parseIniFile(bytes)
}

export function readIniValue(path: string, section: string, key: string, operation: string): string | undefined {
  const bytes = readIniBytes(path, operation)
  return bytes && getIniValue(iniLines(bytes, ansiEncoding()), section, key)
}
