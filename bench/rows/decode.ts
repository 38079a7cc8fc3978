import { appBlocksTarXz, appTar, appTarXz } from '../corpus/app'
import { peerPackage } from '../corpus/peers'
import { gzippedXz, textTarXz } from '../corpus/variants'
import { archiveTrial, decodesTo, ourVerify, sevenZipTest } from '../harness/archives'
import type { Contender, Contest, Row } from '../harness/types'
import type { PeerName } from '../trials/archives'

const against7Zip = (path: string, threads: number, portable = false): Contest => ({
  ours: ourVerify(path, { threads, portable }),
  peer: sevenZipTest(path, threads),
})

const ourStream = (): Contender => archiveTrial('stream', { path: appTarXz() }, { check: decodesTo(appTar()) })

/** The newest release of each that supports Node 20. */
const npmPeers: [PeerName, version: string][] = [
  ['@napi-rs/lzma', '1.4.5'],
  ['xz-decompress', '0.2.3'],
  ['node-liblzma', '4.0.2'],
  ['lzma-native', '8.0.6'],
]

export const rows: Row[] = [
  {
    id: 'decode/one-thread',
    title: 'Decode `app.tar.xz` on one thread',
    target: { atLeastTimesAsFast: 1 },
    headline: true,
    prepare: () => against7Zip(appTarXz(), 1),
  },
  {
    id: 'decode/portable',
    title: 'Decode `app.tar.xz` on one thread, portable code only',
    prepare: () => against7Zip(appTarXz(), 1, true),
  },
  { id: 'decode/text', title: 'Decode text on one thread', prepare: () => against7Zip(textTarXz(), 1) },
  {
    id: 'decode/compressed',
    title: 'Decode already-compressed data on one thread',
    prepare: () => against7Zip(gzippedXz(), 1),
  },
  {
    id: 'decode/stream',
    title: 'Decode `app.tar.xz` through `createDecompressStream`',
    target: { atLeastTimesAsFast: 0.9 },
    prepare: () => ({ ours: ourStream(), peer: sevenZipTest(appTarXz(), 1) }),
  },
  {
    id: 'decode/blocks',
    title: 'Decode `app.blocks.tar.xz` on two threads',
    target: { atLeastTimesAsFast: 1.6 },
    headline: true,
    prepare: () => against7Zip(appBlocksTarXz(), 2),
  },
  ...npmPeers.map(([name, version]): Row => ({
    id: `npm/${name}`,
    title: 'Decode `app.tar.xz` into JavaScript',
    headline: true,
    prepare() {
      const args = { path: appTarXz(), name, project: peerPackage(name, version) }
      const peer = archiveTrial('peerStream', args, { name: `${name} ${version}`, check: decodesTo(appTar()) })
      return { ours: ourStream(), peer }
    },
  })),
]
