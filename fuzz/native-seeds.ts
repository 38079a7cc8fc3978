// Valid inputs for each native target, in the layouts of fuzz/native/targets.cc.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import { codeBytes, mixedBytes, outputOf, pack7z, randomBytes, sevenZip, withSampleTree } from './samples'

let nextSplit = 0

const seed = (mode: number, ...parts: Uint8Array[]): Buffer => Buffer.concat([Buffer.of(mode, nextSplit++), ...parts])
const uint32 = (value: number): Buffer => Buffer.from(Uint32Array.of(value).buffer)
const xz = (input: Buffer, ...args: string[]): Buffer => outputOf('xz', ['-c', '-T1', ...args], { input })

/** The longest is larger than the 4 KiB dictionary, so that the window wraps. */
const contents = (): Buffer[] => [
  Buffer.alloc(0),
  mixedBytes(60),
  randomBytes(150),
  Buffer.alloc(5000, 'ab'),
  mixedBytes(900),
  mixedBytes(9000),
]

const LZMA_SHAPES = [
  { lc: 3, lp: 0, pb: 2 },
  { lc: 0, lp: 4, pb: 4 },
  { lc: 4, lp: 0, pb: 0 },
]

function lzmaSeeds(): Buffer[] {
  return contents().flatMap((content, index) => {
    const { lc, lp, pb } = LZMA_SHAPES[index % LZMA_SHAPES.length]!
    const file = xz(content, '--format=lzma', `--lzma1=dict=4KiB,lc=${lc},lp=${lp},pb=${pb}`)
    const raw = [uint32(content.length), file.subarray(0, 5), file.subarray(13)]
    return [seed(4, file), ...[0, 1, 3].map((mode) => seed(mode, ...raw))]
  })
}

function lzma2Seeds(): Buffer[] {
  const streams = contents().map((content, index) => {
    const { lc, lp, pb } = LZMA_SHAPES[index % LZMA_SHAPES.length]!
    return { size: content.length, packed: xz(content, '--format=raw', `--lzma2=dict=4KiB,lc=${lc},lp=${lp},pb=${pb}`) }
  })
  // Without their end bytes, streams join into one with several dictionary resets and a stored chunk.
  const parts = streams.slice(1, 5)
  const joined = Buffer.concat([...parts.map(({ packed }) => packed.subarray(0, -1)), Buffer.of(0)])
  streams.push({ size: parts.reduce((sum, { size }) => sum + size, 0), packed: joined })
  return streams.flatMap(({ size, packed }) => [0, 1, 3].map((mode) => seed(mode, uint32(size), Buffer.of(0), packed)))
}

function xzSeeds(): Buffer[] {
  const pack = (content: Buffer, ...args: string[]): Buffer => xz(content, '--check=none', ...args, '--lzma2=dict=4KiB')
  const files = [
    ...contents().map((content) => pack(content)),
    ...['crc32', 'crc64', 'sha256'].map((check) => pack(mixedBytes(200), `--check=${check}`)),
    pack(codeBytes(200), '--x86=start=16', '--delta=dist=3', '--armthumb'),
    pack(mixedBytes(300), '--block-size=100'),
    pack(mixedBytes(300), '--block-size=100', '-T2'), // with sizes in the blocks' headers
    Buffer.concat([pack(mixedBytes(50)), Buffer.alloc(8), pack(mixedBytes(70), '--check=crc32')]),
  ]
  return [
    ...files.flatMap((file) => [seed(0, file), seed(1, file)]),
    seed(3, pack(Buffer.alloc(2_200_000), '--block-size=1MiB')),
  ]
}

function tarSeeds(): Buffer[] {
  return withSampleTree((cwd) => {
    const tar = (...args: string[]): Buffer =>
      outputOf('tar', ['-cf', '-', '-b1', '--sort=name', '--mtime=@1700000000.5', ...args], { cwd })
    const longTarget = `--transform=s,^code.exe$,${'x'.repeat(120)},`
    return [
      seed(0, tar('--format=v7', 'tree/code.exe', 'tree/link')),
      seed(1, tar('--format=ustar', 'tree')),
      seed(2, tar('--format=gnu', '--mtime=1960-01-01', longTarget, 'tree')),
      seed(0, tar('--format=pax', '--pax-option=delete=atime,delete=ctime', longTarget, 'tree')),
      seed(0, tar('--format=pax', '--pax-option=mtime=-1.5,size:=0', 'tree/empty')),
    ]
  })
}

function filterSeeds(): Buffer[] {
  const modes = [...Array(12).keys()].flatMap((kind) => [kind, kind + 16])
  // Inno Setup's filters work in blocks of 64 KiB.
  return [
    ...modes.map((mode) => seed(mode, uint32(0xffffff00), codeBytes(500))),
    seed(11, uint32(0), codeBytes(66_000)),
  ]
}

function bcj2Seeds(): Buffer[] {
  const archive = withSampleTree((folder) => pack7z(folder, 'tree/code.exe', ['-m0=BCJ2', '-mhc=off']))
  // The header starts with the sizes of the four packed streams. A number from 128 on takes two bytes.
  const headerStart = 32 + archive.readUInt32LE(12)
  let at = archive.indexOf(Buffer.of(4, 9), headerStart) + 2
  const sizes = Uint16Array.from({ length: 3 }, () =>
    archive[at]! < 0x80 ? archive[at++]! : archive.readUInt16BE((at += 2) - 2) & 0x3fff,
  )
  return [seed(0, Buffer.from(sizes.buffer), archive.subarray(32, headerStart))]
}

/** The packed bytes of a 7z that holds only `content`. */
function onlyStreamOf(content: Buffer, method: string): Buffer {
  const archive = withSampleTree((folder) => {
    writeFileSync(join(folder, 'content'), content)
    return pack7z(folder, 'content', [`-m0=${method}`, '-mhc=off'])
  })
  return archive.subarray(32, 32 + archive.readUInt32LE(12))
}

/** The model is as small as 7-Zip writes, so that mutations make it run out of memory. */
function ppmdSeeds(): Buffer[] {
  return [mixedBytes(60), Buffer.alloc(5000, 'ab'), mixedBytes(900), mixedBytes(9000)].map((content, index) => {
    const order = [2, 32, 4, 16][index]!
    const stream = onlyStreamOf(content, `PPMd:o=${order}:mem=64k`)
    return seed(1, uint32(content.length), Buffer.of(order), uint32(65536), stream)
  })
}

function inflateSeeds(): Buffer[] {
  const styles = [
    {},
    { level: 0 },
    { strategy: constants.Z_FIXED },
    { strategy: constants.Z_HUFFMAN_ONLY },
    { memLevel: 1 },
  ]
  return [
    ...contents().map((content) => seed(1, deflateSync(content))),
    seed(2, gzipSync(mixedBytes(300)), gzipSync(mixedBytes(60)), Buffer.alloc(3)),
    seed(3, onlyStreamOf(Buffer.alloc(70_000, mixedBytes(900)), 'Deflate64')),
    ...styles.map((style) => seed(0, deflateRawSync(mixedBytes(1500), style))),
    seed(0, deflateRawSync(Buffer.alloc(400_000, mixedBytes(700)))),
  ]
}

function bzip2Seeds(): Buffer[] {
  const bzip2 = (input: Buffer): Buffer =>
    outputOf(sevenZip, ['a', '-tbzip2', '-md=100k', '-mmt=1', '-an', '-si', '-so'], { input })
  const files = contents().map(bzip2)
  return [...files, Buffer.concat(files.slice(0, 3)), bzip2(Buffer.alloc(120_000, 'abc'))].map((file) => seed(0, file))
}

/** In the layout of fuzz/native/round_trip.cc: the level, the dictionary, the kind of content and the grown size. */
function encodeSeeds(): Buffer[] {
  const data = [...contents(), codeBytes(700)]
  const short = [...Array(16).keys()].map((mode) => seed(mode, Buffer.of(mode, mode % 3, mode, 0), data[mode % 7]!))
  // A split of 13 has the largest pieces.
  return [...short, Buffer.of(0x74, 13, 1, 4, 0, 80), Buffer.of(0x71, 13, 5, 2, 0, 10)]
}

export const nativeSeeds: Record<string, () => Buffer[]> = {
  lzma: lzmaSeeds,
  lzma2: lzma2Seeds,
  xz: xzSeeds,
  tar: tarSeeds,
  filters: filterSeeds,
  bcj2: bcj2Seeds,
  inflate: inflateSeeds,
  bzip2: bzip2Seeds,
  ppmd: ppmdSeeds,
  encode: encodeSeeds,
}
