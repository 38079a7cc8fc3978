// The program in front of a 7z archive.
import { failure, quoted } from '../../core/errors'
import { onWindows } from '../../core/platform'
import { invalidValue } from '../../core/validate'
import { refuseToReplace } from './destination'
import { pieceOfCaller } from './entries'
import type { Piece } from './item'
import { examineSources } from './native'
import type { Settings } from './options'

export interface Stub {
  piece: Piece
  isExecutable: boolean
}

/** Every extractor takes the first archive in a file, so an earlier setup as the stub would ship its old payload. */
async function refuseArchive(stub: string | Uint8Array): Promise<void> {
  const { ByteSource } = require('../shared/byte-source') as typeof import('../shared/byte-source')
  const { findArchive } = require('../sevenzip/embedded') as typeof import('../sevenzip/embedded')
  const source = typeof stub === 'string' ? await ByteSource.ofFile(stub) : ByteSource.ofBytes(stub)
  if ((await findArchive(source)) === undefined) return
  throw invalidValue('options.stub', 'a program that does not hold a 7z archive already', stub)
}

async function stubOnDisk(path: string, destination: string, settings: Settings): Promise<Stub> {
  const { kind, size, stamp, mode } = (await examineSources([path], settings))[0]!
  if (kind !== 'file') {
    throw failure(settings, kind === 'folder' ? 'EISDIR' : 'EINVAL', `The stub ${quoted(path)} is not a file`, path)
  }
  refuseToReplace(path, 'the stub', destination)
  return { piece: { size, file: { root: path, relative: '', stamp } }, isExecutable: onWindows || (mode & 0o111) !== 0 }
}

export async function findStub(destination: string, settings: Settings): Promise<Stub | undefined> {
  const { stub } = settings
  if (stub === undefined) return undefined
  const found =
    typeof stub === 'string'
      ? await stubOnDisk(stub, destination, settings)
      : { piece: { ...pieceOfCaller(stub, 'options.stub'), countsAsProgress: false }, isExecutable: true }
  await refuseArchive(stub)
  return found
}
