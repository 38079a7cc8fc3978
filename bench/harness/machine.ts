import { existsSync, statfsSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir, totalmem, type, release } from 'node:os'
import { restrictKernels } from '../../lib/core/kernels'
import { version } from '../../package.json'
import { sevenZip, versionOf } from '../corpus/tools'
import type { Results } from './results'

const TMPFS_MAGIC = 0x01021994
const SCRATCH_BYTES = 2e9

/** Memory, where there is enough of it, so that a row measures the work and not the disk. */
export function defaultScratch(): string {
  const shared = existsSync('/dev/shm') ? statfsSync('/dev/shm') : undefined
  return shared && shared.bavail * shared.bsize > SCRATCH_BYTES ? '/dev/shm' : tmpdir()
}

export function describeMachine(scratch: string): Pick<Results, 'date' | 'machine' | 'versions'> {
  return {
    date: new Date().toISOString(),
    machine: {
      cpu: cpus()[0]?.model.trim() ?? process.arch,
      cores: availableParallelism(),
      memoryGiB: Math.round(totalmem() / 2 ** 30),
      os: `${type()} ${/^[\d.]*/.exec(release())![0]} ${process.arch}`,
      kernels: restrictKernels(),
      scratch: statfsSync(scratch).type === TMPFS_MAGIC ? 'tmpfs' : 'a disk',
    },
    versions: {
      'inno-native': version,
      Node: process.versions.node,
      '7-Zip': versionOf(sevenZip, []),
      xz: versionOf('xz'),
      bsdtar: versionOf('bsdtar'),
      libdeflate: versionOf('libdeflate-gzip', ['-V']),
      innoextract: versionOf('innoextract'),
      Wine: process.platform === 'linux' ? (versionOf('wine') ?? versionOf('/usr/lib/wine/wine64')) : undefined,
    },
  }
}
