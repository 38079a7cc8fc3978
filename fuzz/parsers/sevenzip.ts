import { pack7z, withSampleTree } from '../samples'
import { exerciseArchive, PASSWORD } from './archive'
import type { ParserTarget } from './target'

const { frame } = require('../../test/sevenzip/writer') as { frame(data: Buffer, header: Buffer): Buffer }

const START_HEADER_SIZE = 32

const STYLES = [
  ['-m0=Copy'],
  ['-m0=LZMA', '-ms=off', '-mtc', '-mta'],
  ['-m0=Delta:2', '-m1=ARM64', '-m2=LZMA2'],
  ['-m0=BCJ2', '-m1=LZMA', '-m2=Deflate', '-m3=BZip2', '-mb0:1', '-mb0s1:2', '-mb0s2:3'],
  [`-p${PASSWORD}`],
  ['-mhc=on'],
  [`-p${PASSWORD}`, '-mhe'],
]

export const target: ParserTarget = {
  seeds: () => withSampleTree((folder) => STYLES.map((switches) => pack7z(folder, 'tree', ['-mhc=off', ...switches]))),

  // All that follows the packed data is the header, and gets the right size and CRCs.
  run(input) {
    const dataSize = input.length >= START_HEADER_SIZE ? input.readUInt32LE(12) : Infinity
    if (dataSize > input.length) return exerciseArchive(input)
    const rest = input.subarray(START_HEADER_SIZE)
    return exerciseArchive(frame(rest.subarray(0, dataSize), rest.subarray(dataSize)))
  },
}
