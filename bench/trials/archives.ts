import { createHash } from 'node:crypto'
import { createReadStream, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { Readable, type Transform } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { pathToFileURL } from 'node:url'
import { createDecompressStream, extract, openArchive } from '../../lib'
import { restrictKernels } from '../../lib/core/kernels'
import type { Trial } from '../harness/types'

/** Decodes and checks, and writes nothing. */
export const verify: Trial<{ path: string; threads: number; portable?: boolean }> = (args, { timed }) =>
  timed(async () => {
    if (args.portable) restrictKernels([])
    const archive = await openArchive(args.path)
    let last: { bytes: number; totalBytes: number | undefined } | undefined
    await archive.verify({ threads: args.threads, onProgress: (progress) => (last = progress) })
    await archive.close()
    return { complete: last !== undefined && last.bytes > 0 && last.bytes === last.totalBytes }
  })

export const extractAll: Trial<{ path: string; threads?: number }> = ({ path, threads }, { timed, folder }) =>
  timed(() => extract(path, folder, { threads }))

export interface Decoded {
  bytes: number
  /** Only in the warm-up, since hashing would be timed too. The decoders check the stream's own CRC in every run. */
  sha256: string | undefined
}

async function drain(chunks: AsyncIterable<Uint8Array> | Uint8Array[], digest: boolean): Promise<Decoded> {
  const hash = digest ? createHash('sha256') : undefined
  let bytes = 0
  for await (const chunk of chunks) {
    bytes += chunk.length
    hash?.update(chunk)
  }
  return { bytes, sha256: hash?.digest('hex') }
}

const through = (decoder: Transform, path: string, digest: boolean): Promise<Decoded> =>
  pipeline(createReadStream(path), decoder, (chunks) => drain(chunks, digest))

export const stream: Trial<{ path: string }> = ({ path }, { timed, warmUp }) =>
  timed(() => through(createDecompressStream(), path, warmUp))

interface PeerModule {
  xz: { decompress(data: Buffer): Promise<Buffer> }
  XzReadableStream: new (input: unknown) => AsyncIterable<Uint8Array>
  createUnxz(): Transform
  createDecompressor(): Transform
}

/** Each through the call that its README shows for a whole .xz file. */
const peerDecoders = {
  '@napi-rs/lzma': async (peer, path, digest) => drain([await peer.xz.decompress(readFileSync(path))], digest),
  'xz-decompress': (peer, path, digest) =>
    drain(new peer.XzReadableStream(Readable.toWeb(createReadStream(path))), digest),
  'node-liblzma': (peer, path, digest) => through(peer.createUnxz(), path, digest),
  'lzma-native': (peer, path, digest) => through(peer.createDecompressor(), path, digest),
} satisfies Record<string, (peer: PeerModule, path: string, digest: boolean) => Promise<Decoded>>

export type PeerName = keyof typeof peerDecoders

async function loadPeer<Module>({ name, project }: { name: string; project: string }): Promise<Module> {
  const entry = createRequire(join(project, 'package.json')).resolve(name)
  const loaded = (await import(pathToFileURL(entry).href)) as Module & { default?: object }
  return { ...loaded.default, ...loaded }
}

export const peerStream: Trial<{ path: string; name: PeerName; project: string }> = async (args, { timed, warmUp }) => {
  const peer = await loadPeer<PeerModule>(args)
  return timed(() => peerDecoders[args.name](peer, args.path, warmUp))
}

interface ExtractorModule {
  default(path: string, options: { dir: string }): Promise<void>
  extract(options: { file: string; cwd: string }): Promise<void>
}

const peerExtractors = {
  'extract-zip': (peer, path, folder) => peer.default(path, { dir: folder }),
  tar: (peer, path, folder) => peer.extract({ file: path, cwd: folder }),
} satisfies Record<string, (peer: ExtractorModule, path: string, folder: string) => Promise<void>>

export type ExtractorName = keyof typeof peerExtractors

export const peerExtract: Trial<{ path: string; name: ExtractorName; project: string }> = async (args, run) => {
  const peer = await loadPeer<ExtractorModule>(args)
  return run.timed(() => peerExtractors[args.name](peer, args.path, run.folder))
}
