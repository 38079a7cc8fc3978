import type { CoderKind } from '../shared/container'
import { AES, type Step } from './folder'
import type { Reading } from './reading'

/** By method ID. Several branch filters have a long ID of 7z's and a short one that is shared with xz. */
const kinds: Record<string, CoderKind> = {
  '00': 'copy',
  '21': 'lzma2',
  '030101': 'lzma',
  '040108': 'deflate',
  '040109': 'deflate64',
  '030401': 'ppmd',
  '040202': 'bzip2',
  '03': 'delta',
  '04': 'x86',
  '03030103': 'x86',
  '0303011b': 'bcj2',
  '05': 'powerpc',
  '03030205': 'powerpc',
  '06': 'ia64',
  '03030401': 'ia64',
  '07': 'arm',
  '03030501': 'arm',
  '08': 'arm-thumb',
  '03030701': 'arm-thumb',
  '09': 'sparc',
  '03030805': 'sparc',
  '0a': 'arm64',
  '0b': 'riscv',
  [AES]: 'aes',
}

/** Methods that 7-Zip, its forks and its plug-ins write, and that are only named here. */
const otherNames: Record<string, string> = {
  '020302': 'Swap2',
  '020304': 'Swap4',
  '04015d': 'Zstandard',
  '04f71001': 'LZHAM',
  '04f71101': 'Zstandard',
  '04f71102': 'Brotli',
  '04f71104': 'LZ4',
  '04f71105': 'LZ5',
  '04f71106': 'Lizard',
  '04f71201': 'WavPack2',
}

/** The ID to write for a method: the longest, since old 7-Zip knows no short ID of a branch filter. */
export const idOf = (kind: CoderKind): string =>
  Object.keys(kinds)
    .filter((id) => kinds[id] === kind)
    .reduce((longest, id) => (id.length > longest.length ? id : longest))

/** The pipeline's name for a step's method. Throws `ERR_UNSUPPORTED`, naming it, if there is none. */
export function kindOf({ method, inputs }: Step, reading: Reading): CoderKind {
  const kind = kinds[method]
  if (!kind) throw reading.unsupported(`the method ${otherNames[method] ?? `with the ID ${method.toUpperCase()}`}`)
  if (inputs.length !== (kind === 'bcj2' ? 4 : 1)) throw reading.corrupt(`gives ${kind} ${inputs.length} inputs`)
  return kind
}
