// Looking at the files that a script names. Nothing here changes any.
import { statSync, type Stats } from 'node:fs'
import { hasCode, InnoNativeError, messageOf, toPublicError } from '../../../core'
import { readBytes } from '../../source/files'
import { Fault, shown } from '../state/fault'
import type { Session } from '../state/session'

/** So that an error of the OS gets the script's line. */
export function rethrowAsFault(thrown: unknown): never {
  const error = toPublicError(thrown, 'readScript')
  throw error instanceof InnoNativeError ? new Fault(messageOf(error), error.code) : error
}

export function guarded<Result>(work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    return rethrowAsFault(error)
  }
}

export function factsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })
  } catch (error) {
    return hasCode(error, 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'EINVAL') ? undefined : rethrowAsFault(error)
  }
}

/** Devices and pipes do not count, since reading one may never end. */
export const firstFile = (paths: readonly string[]): string | undefined => paths.find((path) => factsOf(path)?.isFile())

/** A relative name starts at the script's folder, even in an included file. */
export const findFile = (session: Session, name: string): string | undefined =>
  firstFile(session.candidates(name, [session.folder]))

export const findFolder = (session: Session, name: string): string | undefined =>
  session.candidates(name, [session.folder]).find((path) => factsOf(path)?.isDirectory())

export function requireFile(session: Session, name: string): string {
  const path = findFile(session, name)
  if (!path) throw new Fault(`The file ${shown(name)} was not found`, 'ENOENT')
  return path
}

export function readFile({ budget }: Session, path: string): Buffer {
  const bytes = guarded(() => readBytes(path))
  budget.spendOnText(bytes.length)
  return bytes
}
