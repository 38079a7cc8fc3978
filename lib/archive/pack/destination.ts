// Where the archive goes: it is written beside its destination, flushed, and then renamed.
import { basename, dirname, join } from 'node:path'
import { loadAddon } from '../../core/addon'
import { failure, InnoNativeError, quoted } from '../../core/errors'
import { runJob, type JobHandle } from '../../core/job'
import { nativePatience } from '../../core/pace'
import { onWindows } from '../../core/platform'
import { invalidValue } from '../../core/validate'
import { fileInUseError } from '../../files/in-use'
import { examine } from '../../files/operations'
import { ownFileInUseError } from '../../files/own-files'
import { ancestryOf, samePath } from '../../files/paths'
import { plainFs } from '../../files/plain-fs'
import { nameBeside } from '../../files/temporary-names'
import type { Settings } from './options'
import { Output, type OutputRequest } from './output'

interface Binding {
  /** Gives the archive's SHA-256. */
  startPacking(plan: object): JobHandle<Buffer, OutputRequest>
}

export interface Contents {
  /** The bytes that count as progress. */
  totalBytes: number
  isExecutable: boolean
  write(output: Output): Promise<void>
}

/** Only a file may be replaced: renaming over a device such as /dev/null would destroy it. */
export function checkDestination(destination: string, settings: Settings): void {
  const kind = examine(destination, 'follow')?.kind ?? 'file'
  if (kind === 'file') return
  const [code, what] = kind === 'folder' ? (['EISDIR', 'a folder'] as const) : (['EINVAL', 'not a file'] as const)
  throw failure(settings, code, `Cannot write the archive ${quoted(destination)}: it is ${what}`, destination)
}

function realPathOf(path: string): string {
  try {
    return plainFs.realpathSync.native(path)
  } catch {
    return path
  }
}

/** A link at the end is not followed, since the archive replaces the link. */
const placeOf = (path: string): string => join(realPathOf(dirname(path)), basename(path))

export const isDestination = (path: string, destination: string): boolean =>
  samePath(placeOf(path), placeOf(destination))

/** A file that the caller named as input may be the only copy. */
export function refuseToReplace(input: string, role: string, destination: string): void {
  if (!isDestination(realPathOf(input), destination) && !isDestination(input, destination)) return
  throw invalidValue('destination', `a file that is not also ${role}`, destination)
}

/** Puts the caller's path in the place of our temporary one, and names who holds a file. */
async function explain(error: unknown, temporary: string, destination: string): Promise<unknown> {
  if (!(error instanceof InnoNativeError)) return error
  const { code, message, operation, path, osCode } = error
  if (code === 'ERR_FILE_IN_USE' && path === destination) return fileInUseError({ operation, path, osCode })
  if (path !== temporary) return error
  if (code === 'ERR_FILE_IN_USE') return ownFileInUseError(operation, temporary, destination)
  const renamed = message.replace(quoted(temporary), () => quoted(destination))
  return new InnoNativeError(code, renamed, { operation, path: destination, osCode })
}

export async function writeArchive(
  destination: string,
  { totalBytes, isExecutable, write }: Contents,
  settings: Settings,
): Promise<{ packedBytes: number; sha256: string }> {
  const { operation, signal, onProgress, threads, memoryLimit } = settings
  const [temporary, aside] = [nameBeside(destination, 'new'), nameBeside(destination, 'aside')]
  const plan = {
    destination,
    temporary,
    aside,
    missingFolders: ancestryOf(dirname(destination))
      .filter((folder) => !examine(folder, 'follow'))
      .toReversed(),
    mode: isExecutable ? 0o777 : 0o666,
    patience: nativePatience(settings),
    totalBytes,
    threads,
    memoryLimit,
  }
  const output = new Output(settings, write)
  const sha256 = await runJob(operation, () => loadAddon<Binding>().startPacking(plan), {
    signal,
    onProgress,
    onRequest: (request, reply) => output.onRequest(request, reply),
  }).catch(async (error: unknown) => {
    throw await explain(error, temporary, destination)
  })
  if (onWindows) {
    // The old archive may be a program that is running, and so may those that earlier calls replaced.
    const { retire, tidyFolder } =
      require('../../system/temporary-files') as typeof import('../../system/temporary-files')
    await tidyFolder(dirname(destination))
    await retire(operation, aside)
  }
  return { packedBytes: output.position, sha256: sha256.toString('hex') }
}
