import type { BigIntStats } from 'node:fs'
import { basename, dirname, resolve } from 'node:path'
import { loadAddon } from '../core/addon'
import { attemptAsync, hasCode, InnoNativeError, throwIfAborted, toPublicError } from '../core/errors'
import { runJob, type JobHandle } from '../core/job'
import { checkSignal, type AbortOptions, type Call } from '../core/options'
import { onWindows } from '../core/platform'
import { checkOneOf, checkOptions, checkPath, optionNames } from '../core/validate'
import { checkRetries, fileInUseError, tries, type Retries } from '../files/in-use'
import { change, flush } from '../files/operations'
import { movingOwnFile } from '../files/own-files'
import { plainFs } from '../files/plain-fs'
import { nameBeside } from '../files/temporary-names'
import { checkSchedulable, scheduleForRestart } from './restart'
import { copyBeside, discard, discardNew, dropScheduledCopies, retire, tidyFolder } from './temporary-files'

/** Options of `replaceFile`. */
export interface ReplaceOptions extends AbortOptions {
  /**
   * What to do on Windows if the target is still in use after the retries: `fail` (the default), `rename-aside`, which
   * works for a running program or a loaded library, or `restart`, which needs elevation.
   */
  whenInUse?: 'fail' | 'rename-aside' | 'restart' | undefined
  /** How often to try again while a file is in use. The default is 4. */
  retries?: number | undefined
  /** Milliseconds between the tries. The default is 1,000. */
  retryDelay?: number | undefined
}

const replaceOptionNames = optionNames<ReplaceOptions>({
  signal: true,
  whenInUse: true,
  retries: true,
  retryDelay: true,
})

/** How `replaceFile` got its way. After `on-restart` the target is the old file until Windows restarts. */
export interface ReplaceResult {
  outcome: 'replaced' | 'renamed-aside' | 'on-restart'
}

interface Binding {
  startMoveOver(source: string, target: string): JobHandle<void>
}

const fs = plainFs.promises

const isBusy = (error: unknown): error is InnoNativeError => hasCode(error, 'EBUSY', 'ETXTBSY')

/** One attempt, atomic, within a volume. */
async function moveOver(operation: string, source: string, target: string): Promise<void> {
  if (onWindows) return runJob(operation, () => loadAddon<Binding>().startMoveOver(source, target))
  try {
    await fs.rename(source, target)
  } catch (error) {
    // Node blames the source for everything, and that was there a moment ago.
    throw toPublicError(Object.assign(error as Error, { path: target }), operation)
  }
}

async function fileStatus(operation: string, path: string): Promise<BigIntStats> {
  const status = await fs.lstat(path, { bigint: true })
  if (status.isFile() || status.isSymbolicLink()) return status
  const [code, kind] = status.isDirectory() ? (['EISDIR', 'a directory'] as const) : (['EINVAL', 'not a file'] as const)
  throw new InnoNativeError(code, `${JSON.stringify(path)} is ${kind}`, { operation, path })
}

/** Some network file systems give every file the same number, hence the size and time. */
function isSameFile(left: BigIntStats, right: BigIntStats): boolean {
  return (
    left.ino !== 0n &&
    left.ino === right.ino &&
    left.dev === right.dev &&
    left.size === right.size &&
    left.ctimeNs === right.ctimeNs
  )
}

/** Tells two hard links to one file from two spellings of one name. */
async function areSeparateLinks(source: string, target: string, { nlink }: BigIntStats): Promise<boolean> {
  if (nlink < 2n) return false
  const folders = await Promise.all([source, target].map((path) => fs.stat(dirname(path), { bigint: true })))
  if (folders[0]!.ino !== folders[1]!.ino) return true
  const names = await fs.readdir(dirname(source))
  return basename(source) !== basename(target) && [source, target].every((path) => names.includes(basename(path)))
}

class Replacement {
  /** The copy beside the target, while it is ours to delete. */
  private copy: string | undefined

  constructor(
    private readonly source: string,
    private readonly target: string,
    private readonly options: ReplaceOptions & Call & Retries,
  ) {}

  async run(): Promise<ReplaceResult['outcome']> {
    try {
      const outcome = await this.replace().catch((error) => this.fallBack(error))
      if (this.copy !== undefined) await discard(this.source)
      return outcome
    } catch (error) {
      if (this.copy !== undefined) await discardNew(this.options.operation, this.copy)
      if (!isBusy(error)) throw error
      throw await fileInUseError({ ...this.options, path: error.path ?? this.target, osCode: error.osCode })
    }
  }

  private async retrying<T>(step: () => Promise<T>): Promise<T> {
    let refusal: unknown
    for await (const _ of tries(this.options)) {
      try {
        return await step()
      } catch (error) {
        if (!isBusy(error)) throw error
        refusal = error
      }
    }
    throw refusal
  }

  /** Our own copy is waited for longer than the caller's files. */
  private moving(from: string, move: () => Promise<void>): Promise<void> {
    return from === this.copy ? movingOwnFile(from, this.target, this.options, move) : move()
  }

  private async stage(): Promise<string> {
    return (this.copy ??= await this.retrying(() => copyBeside(this.options.operation, this.source, this.target)))
  }

  private async replace(): Promise<'replaced'> {
    try {
      await this.retrying(() => moveOver(this.options.operation, this.source, this.target))
    } catch (error) {
      if (!hasCode(error, 'EXDEV')) throw error
      const copy = await this.stage()
      await this.retrying(() => this.moving(copy, () => moveOver(this.options.operation, copy, this.target)))
    }
    return 'replaced'
  }

  private async fallBack(error: unknown): Promise<'renamed-aside' | 'on-restart'> {
    const { whenInUse, signal } = this.options
    if (!onWindows || whenInUse === 'fail' || !isBusy(error) || error.path !== this.target) throw error
    throwIfAborted(signal)
    return whenInUse === 'restart' ? this.schedule() : this.renameAside(error)
  }

  private async renameAside(inUse: InnoNativeError): Promise<'renamed-aside'> {
    const aside = nameBeside(this.target, 'aside')
    // One job makes both renames, so that not even process.exit() comes between them.
    const swap = (from: string): Promise<void> =>
      this.moving(from, () =>
        change([{ kind: 'replace', from, path: this.target, aside }], { operation: this.options.operation }),
      )
    try {
      await swap(this.copy ?? this.source).catch(async (error) => {
        // Windows may notice the target's use before it notices the other volume.
        if (!hasCode(error, 'EXDEV')) throw error
        await swap(await this.stage())
      })
    } catch (error) {
      if (await fs.lstat(aside).catch(() => undefined)) {
        const message = `Could not replace ${JSON.stringify(this.target)}, nor move it back from ${JSON.stringify(aside)}`
        throw new InnoNativeError('EIO', message, { operation: this.options.operation, path: aside, cause: error })
      }
      throw hasCode(error, 'EACCES') ? inUse : error
    }
    await retire(this.options.operation, aside)
    return 'renamed-aside'
  }

  private async schedule(): Promise<'on-restart'> {
    checkSchedulable(this.options.operation, this.target)
    // The source may be in a temporary folder that is gone by the restart.
    const copy = await this.stage()
    throwIfAborted(this.options.signal)
    scheduleForRestart(this.options.operation, copy, this.target)
    // The move at the restart is a plain one, which a read-only target would defeat.
    await fs.chmod(this.target, 0o666).catch(() => undefined)
    return 'on-restart'
  }
}

export async function moveFileOver(
  operation: string,
  source: string,
  target: string,
  options?: ReplaceOptions,
): Promise<ReplaceResult> {
  const from = resolve(checkPath(source, 'source'))
  const to = resolve(checkPath(target, 'target'))
  const { whenInUse = 'fail', retries, retryDelay, signal } = checkOptions(options, replaceOptionNames)
  checkOneOf(whenInUse, 'options.whenInUse', ['fail', 'rename-aside', 'restart'])
  const call = { operation, whenInUse, ...checkRetries({ retries, retryDelay }), signal: checkSignal(signal) }
  throwIfAborted(signal)

  return attemptAsync(operation, async () => {
    const incoming = await fileStatus(operation, from)
    const existing = await fileStatus(operation, to).catch((error) => {
      // On Windows a file that is being deleted cannot be examined. The move tells what is really wrong.
      if (error instanceof InnoNativeError) throw error
    })
    if (existing && isSameFile(incoming, existing)) {
      if (await areSeparateLinks(from, to, incoming)) await fs.unlink(from)
      return { outcome: 'replaced' }
    }
    if (incoming.isFile()) await flush([from], [], { operation })
    const outcome = await new Replacement(from, to, call).run()
    if (onWindows && outcome !== 'on-restart') await dropScheduledCopies(to)
    if (onWindows && outcome === 'replaced') await tidyFolder(dirname(to))
    return { outcome }
  })
}

export function replaceFile(source: string, target: string, options?: ReplaceOptions): Promise<ReplaceResult> {
  return moveFileOver('replaceFile', source, target, options)
}
