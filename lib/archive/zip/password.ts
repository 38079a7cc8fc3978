// A zip's ciphers take the password as bytes, and nothing records the encoding. Unix tools use UTF-8, and those of
// Windows the ANSI or the OEM code page.
import { runDecode, type Output } from '../../codec/pipeline'
import { failure, hasCode } from '../../core/errors'
import { crc32 } from '../../hash/crc32'
import { systemCodePage } from '../../system/code-page'
import { codePage } from '../../text/encodings'
import type { ByteSource } from '../shared/byte-source'
import type { Coder, ReadContext } from '../shared/container'
import { SourceTable } from '../shared/native'
import type { Origin } from './errors'
import { contentOf, packedDataOf, type Storage } from './methods'

const WESTERN_CODE_PAGES = [1252, 850, 437]

/** The different byte strings that the password may have been, the likeliest first. */
function spellingsOf(password: string, chosenCodePage: number | undefined): Buffer[] {
  const asGiven = Buffer.from(password)
  if (asGiven.length === password.length) return [asGiven]
  const composed = password.normalize()
  const pages = [chosenCodePage, systemCodePage('ACP'), systemCodePage('OEMCP'), ...WESTERN_CODE_PAGES]
  const all = [asGiven, Buffer.from(composed), ...pages.map((page) => page && codePage(page).encode(composed))]
  const spellings = all.filter((bytes) => typeof bytes === 'object')
  return spellings.filter((bytes, index) => spellings.findIndex((other) => other.equals(bytes)) === index)
}

/** The CRC of what the coder yields, or `undefined` if that fails as it does with a wrong password. */
async function tryDecoding(coder: Coder, context: ReadContext): Promise<number | undefined> {
  let crc = 0
  const output: Output = {
    onOutput(bytes, reply) {
      crc = crc32(bytes, crc)
      reply.answer()
    },
  }
  const table = new SourceTable()
  const nativeCoder = table.toNativeCoder(coder)
  try {
    await runDecode(table.sources, nativeCoder, { ...context, onProgress: undefined }, output)
    return crc
  } catch (error) {
    const causes = ['ERR_WRONG_PASSWORD', 'ERR_CORRUPT_DATA', 'ERR_TRUNCATED', 'ERR_CHECKSUM_MISMATCH']
    if (hasCode(error, ...causes)) return undefined
    throw error
  }
}

/** The bytes of the password for these encrypted entries. If none fit, decoding the entries reports it. */
export async function choosePassword(
  source: ByteSource,
  encrypted: Storage[],
  context: ReadContext,
  origin: Origin,
): Promise<Buffer> {
  if (context.password === undefined) {
    throw failure(origin, 'ERR_PASSWORD_REQUIRED', 'The zip archive is encrypted: pass the option "password"')
  }
  const spellings = spellingsOf(context.password, context.codePage)
  if (spellings.length === 1) return spellings[0]!

  // The shortest entry that is long enough for its CRC to mean something.
  const costOf = ({ record }: Storage): number => (record.size < 4 ? Infinity : record.size)
  const sample = encrypted.reduce((best, each) => (costOf(each) < costOf(best) ? each : best))
  const fitting: Buffer[] = []
  for (const bytes of spellings) {
    const header: Coder = { kind: 'copy', inputs: [packedDataOf(source, sample, bytes)], size: 0 }
    if ((await tryDecoding(header, context)) !== undefined) fitting.push(bytes)
  }
  // A cipher's header lets some wrong passwords through. Only the content tells those apart.
  const storedCrc = Buffer.from(sample.record.crc()).readUInt32LE()
  for (const bytes of fitting.slice(0, -1)) {
    const crc = await tryDecoding(contentOf(source, sample, bytes), context)
    if (sample.hasCrc ? crc === storedCrc : crc !== undefined) return bytes
  }
  return fitting.at(-1) ?? spellings[0]!
}
