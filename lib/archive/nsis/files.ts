// The files that an NSIS header's instructions extract. The script is not run, so a file's folder stays unknown.
import type { Pacer } from '../../core/pace'

export interface NsisFile {
  name: string
  /** Of its block, from the first file's. */
  offset: number
  /** It goes to `$PLUGINSDIR`, where the installer keeps what it needs only while it runs. */
  isTemporary: boolean
}

/** The header starts with its flags, and then has an offset and a count for each of its tables. */
const INSTRUCTIONS_TABLE = 2
const STRINGS_TABLE = 3
/** An opcode and six operands. */
const INSTRUCTION_SIZE = 28
const EXTRACT_FILE = 20
const PLUGINS_FOLDER_VARIABLE = 26
const LONGEST_PATH = 1024

/** A variable is a code and then its number, with bit 7 of each byte set. NSIS 3, NSIS 2 and its Unicode fork differ. */
// oxlint-disable-next-line no-control-regex -- the codes are control characters
const VARIABLE = /^[\x03\xfd\ue001]/

function readString(strings: Buffer, index: number): string {
  // The table starts with the empty string, which takes two bytes in UTF-16.
  const width = strings[1] === 0 ? 2 : 1
  const text = strings.toString(width === 2 ? 'utf16le' : 'latin1', width * index, width * (index + LONGEST_PATH))
  return text.split('\0', 1)[0]!
}

/** In the script's order, and each once. Gives `undefined` if the tables do not fit the header. */
export async function listFiles(header: Buffer, is64Bit: boolean, pacer: Pacer): Promise<NsisFile[] | undefined> {
  const offsetSize = is64Bit ? 8 : 4
  const rowOf = (table: number): number => 4 + table * (offsetSize + 4)
  if (header.length < rowOf(STRINGS_TABLE + 1)) return undefined
  const start = header.readUInt32LE(rowOf(INSTRUCTIONS_TABLE))
  const count = header.readUInt32LE(rowOf(INSTRUCTIONS_TABLE) + offsetSize)
  const stringsStart = header.readUInt32LE(rowOf(STRINGS_TABLE))
  if (start + count * INSTRUCTION_SIZE > stringsStart || stringsStart > header.length) return undefined
  const strings = header.subarray(stringsStart)

  const files = new Map<string, NsisFile>()
  await pacer.repeat(count, (index) => {
    const at = start + index * INSTRUCTION_SIZE
    if (header.readUInt32LE(at) !== EXTRACT_FILE) return
    const path = readString(strings, header.readUInt32LE(at + 8))
    const offset = header.readUInt32LE(at + 12)
    const name = path.slice(path.lastIndexOf('\\') + 1)
    const isTemporary = VARIABLE.test(path) && (path.charCodeAt(1) & 0x7f) === PLUGINS_FOLDER_VARIABLE
    files.set(`${offset} ${name}`, { name, offset, isTemporary })
  })
  return [...files.values()]
}
