// Decides whether a source is a zip. A zip is read from its end, and so is one that another file merely carries as its
// last member, or that is all that remains near the end of a cut one. Those must not be taken for the whole.
// oxlint-disable no-control-regex -- signatures are binary
import { failure } from '../../core/errors'
import { readPeImage } from '../../system/pe/image'
import type { ByteSource } from '../shared/byte-source'
import { Tail, type End } from './end-records'
import { incomplete, splitArchive, type Origin } from './errors'

const FRONT_SIZE = 64 << 10
/** Room for the longest comment and some padding. */
const USUAL_TAIL = 96 << 10
/** How far back the end is sought when the start of a zip has been seen. */
const LONGEST_TAIL = 8 << 20

/** A local header, or the end of an empty archive. A marker of splitting may come first. */
const ZIP_START = /^(PK\x07\x08|PK00)?PK(\x03\x04|[\x05\x06]\x06)/
const SPLIT_MARKER = 'PK\x07\x08'
/** tar, ar, cpio, cabinets, compound files such as MSI, RAR, 7z, NSIS and Inno Setup's slices. */
const OTHER_CONTAINER =
  /^([^]{257}ustar|!<arch>|07070[127]|MSCF|\xD0\xCF\x11\xE0|Rar!|7z\xBC\xAF|[^]{4}\xEF\xBE\xAD\xDENullsoft|idska)/

/** What comes first in the source, after the program or script if there is one. */
interface Front {
  position: number
  text: string
}

async function readFront(source: ByteSource): Promise<Front> {
  const textAt = async (position: number): Promise<string> =>
    position < source.size
      ? (await source.read(position, Math.min(FRONT_SIZE, source.size - position))).toString('latin1')
      : ''
  const text = await textAt(0)
  const image = text.startsWith('MZ') ? await readPeImage(source) : undefined
  if (image) return { position: image.end, text: await textAt(image.end) }
  const scriptSize = text.startsWith('#!') ? text.indexOf('\nPK\x03\x04') + 1 : 0
  // Binary data before it would be another archive, with the zip inside.
  const position = text.lastIndexOf('\0', scriptSize) < 0 ? scriptSize : 0
  return { position, text: text.slice(position) }
}

/** Whether these last bytes of a file are only padding, and perhaps the signature of a Windows program. */
function isPadding(rest: Buffer): boolean {
  const PKCS7_CERTIFICATE = 0x0002_0200
  // The signature starts with its size, at the next multiple of eight.
  for (let at = 0; at < 8 && at + 8 <= rest.length && (at === 0 || rest[at - 1] === 0); at++) {
    if (rest.readUInt32LE(at + 4) === PKCS7_CERTIFICATE && rest.readUInt32LE(at) + 16 > rest.length - at) return true
  }
  return rest.every((byte) => byte === 0)
}

/** For a source that starts like a zip, whatever follows the end. */
async function findEndOfStarted(source: ByteSource, front: Front, origin: Origin): Promise<End> {
  const hasMarker = /^PK[\x070]/.test(front.text)
  const start = front.position + (hasMarker ? SPLIT_MARKER.length : 0)
  const belongs = ({ shift, directorySize, directoryStart, directoryIsElsewhere }: End): boolean =>
    !directoryIsElsewhere &&
    (directorySize === 0 ? directoryStart === start : shift <= start || (shift - front.position) % 2 ** 32 === 0)
  let end = await (await Tail.of(source, USUAL_TAIL)).findEnd(belongs)
  if (!end && source.size > USUAL_TAIL) end = await (await Tail.of(source, LONGEST_TAIL)).findEnd(belongs)
  if (!end) throw front.text.startsWith(SPLIT_MARKER) ? splitArchive(origin) : incomplete(origin, 'end')
  if (end.shift <= start) return end
  const message = 'The zip archive is over 4 GiB but does not use zip64, which is not supported'
  throw failure(origin, 'ERR_UNSUPPORTED', message)
}

/** For a source that starts with something unknown. */
async function findEndBehind(source: ByteSource, front: Front): Promise<End | undefined> {
  const tail = await Tail.of(source, USUAL_TAIL)
  const isOther = OTHER_CONTAINER.test(front.text)
  // A zip that another file carries counts its offsets from its own start. These count from that of the source.
  const isAdjusted = (end: End): boolean => end.shift === 0 && !end.directoryIsElsewhere
  const end = await tail.findEnd((each) => each.directorySize > 0 && (isAdjusted(each) || !isOther))
  if (!end || isAdjusted(end)) return end
  // One that starts before the program ends is a resource of it.
  const isAppended = front.position === 0 || end.shift >= front.position
  return isAppended && isPadding(tail.from(end.commentEnd)) ? end : undefined
}

/** Gives `undefined` when the source is not a zip. */
export async function locateZip(source: ByteSource, origin: Origin): Promise<End | undefined> {
  const front = await readFront(source)
  if (ZIP_START.test(front.text)) return findEndOfStarted(source, front, origin)
  if (/^PK[\x03\x05]?$/.test(front.text)) throw incomplete(origin, 'end')
  const end = await findEndBehind(source, front)
  if (end?.directoryIsElsewhere) throw splitArchive(origin)
  return end
}
