// The files that lie beside a destination while it is downloaded. Their names can be foreseen, so that a later process
// finds them, and so anyone who may write the folder can have put something there first.
import type { FileHandle } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { failure, InnoNativeError, onWindows, quoted, toPublicError } from '../core'
import { examine, pathKey, plainFs, tryLock, writeNewFile } from '../files'
import { changingOwnFile, removeOwnTree } from '../files/own-files'
import { nameBeside } from '../files/temporary-names'
import { hash } from '../hash/hash'
import { ownershipOfOpenFile } from '../system/ownership'
import type { Ownership } from '../system/trust-rules'
import type { Order } from './options'

/** `part` holds the bytes as they arrive, `resume` their record, and `decoded` the content of a compressed reply. */
export type Role = 'part' | 'resume' | 'decoded'

const { O_RDWR, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = plainFs.constants

export class SideFiles {
  readonly #open = new Map<Role, FileHandle>()

  private constructor(
    private readonly stem: string,
    private readonly order: Order,
    private readonly unlock?: () => void,
  ) {}

  /** `undefined` while another download to this destination holds them, or if something is in the lock's place. */
  static lock(order: Order): SideFiles | undefined {
    const name = hash('sha256', pathKey(basename(order.destination))).slice(0, 16)
    const stem = join(dirname(order.destination), `.inno-native-${name}`)
    try {
      const unlock = tryLock(`${stem}.lock`, order)
      return unlock && new SideFiles(stem, order, unlock)
    } catch {
      // If the folder is at fault, making the first file says so.
      return undefined
    }
  }

  /** With names that nobody can foresee, and so nobody resumes. */
  static random(order: Order): SideFiles {
    return new SideFiles(nameBeside(order.destination, 'new'), order)
  }

  get outlastCall(): boolean {
    return this.unlock !== undefined
  }

  pathOf(role: Role): string {
    return `${this.stem}.${role}`
  }

  /** `undefined` unless it is a plain file with no other name. Writing to anything else would change another file. */
  async #openPlain(role: Role): Promise<FileHandle | undefined> {
    const path = this.pathOf(role)
    this.order.links?.check(dirname(path))
    if (examine(path)?.kind !== 'file') return undefined
    const file = await plainFs.promises.open(path, O_RDWR | O_NOFOLLOW | O_NONBLOCK)
    this.#open.set(role, file)
    const opened = await file.stat({ bigint: true })
    // Windows has no O_NOFOLLOW, so an elevated process looks at the name again now that the file is open.
    const named = onWindows && this.order.links ? await plainFs.promises.lstat(path, { bigint: true }) : opened
    return opened.isFile() && named.isFile() && opened.ino === named.ino && opened.nlink <= 1n ? file : undefined
  }

  /** Makes an empty file, in the place of whatever has its name. */
  async create(role: Role): Promise<FileHandle> {
    const [path, { order }] = [this.pathOf(role), this]
    await this.remove(role)
    await writeNewFile(
      path,
      new Uint8Array(),
      { mode: order.mode ?? 0o666, heedsUmask: order.mode === undefined },
      order,
    )
    const file = await changingOwnFile(path, order, () => this.#openPlain(role))
    if (file && (await file.stat()).size === 0) return file
    const message = `Another program has replaced the temporary copy of ${quoted(order.destination)}`
    throw failure(order, 'ERR_UNSAFE_PATH', message, order.destination)
  }

  /** Opens what an earlier call has left, if only those can have written it who could write a file made now. */
  async reopen(roles: readonly Role[]): Promise<FileHandle[] | undefined> {
    if (!roles.every((role) => examine(this.pathOf(role)))) return undefined
    const ownershipOf = async (role: Role, file: FileHandle | undefined): Promise<Ownership | undefined> =>
      file && ownershipOfOpenFile(file, this.pathOf(role))
    const usual = await ownershipOf('decoded', await this.create('decoded'))
    await this.remove('decoded')
    for (const role of roles) {
      const file = await this.#openPlain(role).catch(() => undefined)
      if (!usual || !isDeepStrictEqual(await ownershipOf(role, file), usual)) return undefined
    }
    return roles.map((role) => this.#open.get(role)!)
  }

  async close(role: Role): Promise<void> {
    const file = this.#open.get(role)
    this.#open.delete(role)
    await file?.close()
  }

  async remove(role: Role): Promise<void> {
    await this.close(role)
    const path = this.pathOf(role)
    const kind = examine(path)?.kind
    // A folder of that name is not ours, and neither is what it holds.
    if (kind === 'folder') throw failure(this.order, 'EISDIR', `${quoted(path)} is a folder`, path)
    if (kind) await removeOwnTree(path, { ...this.order, signal: undefined })
  }

  /** Removes all but those in `kept`, and unlocks. It never fails. */
  async release(kept: readonly Role[] = []): Promise<void> {
    for (const role of ['resume', 'part', 'decoded'] as const)
      await (kept.includes(role) ? this.close(role) : this.remove(role)).catch(() => {})
    this.unlock?.()
  }

  /** An error about one of these files becomes one about the destination. */
  naming(thrown: unknown): unknown {
    const { operation, destination } = this.order
    const error = toPublicError(thrown, operation)
    if (!(error instanceof InnoNativeError)) return error
    // Node's errors about an open file name none.
    const path = error.path ?? (error === thrown ? undefined : this.stem)
    if (!path?.startsWith(this.stem)) return error
    const message = error.path
      ? error.message.replaceAll(path, () => destination)
      : `${error.message} ${quoted(destination)}`
    const stack = error.stack?.replace(error.message, () => message)
    return Object.assign(error, { message, stack, path: destination })
  }
}
