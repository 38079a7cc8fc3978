import { abortError, failure, throwIfAborted } from '../../core/errors'
import { overLimit } from '../../core/limits'
import { hash } from '../../hash/hash'
import type { Coder, ReadContext } from '../shared/container'
import { decodeToBuffer } from '../shared/decode'
import { bytesCoder } from './blocks'
import { encodingOf } from './code-pages'
import { corrupt, type Origin } from './errors'
import { digestAlgorithm } from './header-record'
import { since, type DataVersion } from './version'

export interface Lock {
  version: DataVersion
  codePage: number | undefined
  salt: Buffer
  passwordTest: Buffer
  /** These two are for XChaCha20. */
  iterations: number
  nonce: Buffer
}

export interface Cipher {
  /** How many bytes stand between a chunk's magic and its data. */
  saltSize: number
  /** A chunk's place in the installer makes its nonce. */
  decrypt(input: Coder, slice: number, offset: number): Coder
}

/** Slice numbers that give a nonce to what is not a chunk. */
const PASSWORD_TEST_SLICE = -1
export const FIRST_BLOCK_SLICE = -2
export const SECOND_BLOCK_SLICE = -3

const DEFAULT_MAX_ITERATIONS = 10_000_000
const KEY_SIZE = 32

function xChaCha20(key: Uint8Array, baseNonce: Buffer): Cipher {
  return {
    saltSize: 0,
    decrypt(input, slice, offset) {
      const nonce = Buffer.from(baseNonce)
      nonce.writeBigUInt64LE(nonce.readBigUInt64LE(0) ^ BigInt(offset), 0)
      nonce.writeInt32LE(nonce.readInt32LE(8) ^ slice, 8)
      return { kind: 'xchacha20', inputs: [input], properties: Buffer.concat([key, nonce]) }
    },
  }
}

/** PBKDF2 off the JS thread. It cannot be stopped, so an abort leaves it to finish unheard. */
function deriveKey(
  password: Buffer,
  salt: Buffer,
  iterations: number,
  signal: AbortSignal | undefined,
): Promise<Buffer> {
  const { pbkdf2 } = require('node:crypto') as typeof import('node:crypto')
  throwIfAborted(signal)
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortError(signal))
    signal?.addEventListener('abort', abort)
    pbkdf2(password, salt, iterations, KEY_SIZE, 'sha256', (error, key) => {
      signal?.removeEventListener('abort', abort)
      if (error) reject(error)
      else resolve(key)
    })
  })
}

async function unlockXChaCha20(
  lock: Lock,
  password: Buffer,
  context: ReadContext,
  origin: Origin,
): Promise<Cipher | undefined> {
  const { iterations, salt, version } = lock
  const limit = context.maxKeyIterations ?? DEFAULT_MAX_ITERATIONS
  if (iterations < 1 || iterations >= 2 ** 31)
    throw corrupt(origin, `it asks for ${iterations} rounds of key derivation`)
  if (iterations > limit) {
    const message = `The installer asks for ${iterations} rounds of key derivation; maxKeyIterations allows ${limit}`
    throw overLimit(origin, 'maxKeyIterations', message)
  }
  const keys: Uint8Array[] = [await deriveKey(password, salt, iterations, context.signal)]
  if (version.name === '7.0.0.1') {
    // The last preview that wrote this version left the first round out of the sum, and the one before it did not.
    const firstRound = await deriveKey(password, salt, 1, context.signal)
    keys.push(keys[0]!.map((byte, index) => byte ^ firstRound[index]!))
  }
  for (const key of keys) {
    const cipher = xChaCha20(key, lock.nonce)
    const test = cipher.decrypt(bytesCoder(lock.passwordTest), PASSWORD_TEST_SLICE, 0)
    if ((await decodeToBuffer(test, context, lock.passwordTest.length)).every((byte) => byte === 0)) return cipher
  }
  return undefined
}

function unlockRc4(lock: Lock, password: Buffer): Cipher | undefined {
  const algorithm = digestAlgorithm(lock.version)
  const test = hash(algorithm, Buffer.concat([Buffer.from('PasswordCheckHash'), lock.salt, password]))
  if (test !== lock.passwordTest.toString('hex')) return undefined
  const kind = algorithm === 'md5' ? 'inno-rc4-md5' : 'inno-rc4-sha1'
  return { saltSize: 8, decrypt: (input) => ({ kind, inputs: [input], properties: password }) }
}

/** Checks passwords, and remembers the right one, since deriving its key is slow by design. */
export class Keyring {
  private known: { password: string; cipher: Cipher } | undefined

  constructor(private readonly lock: Lock) {}

  async unlock(context: ReadContext, origin: Origin): Promise<Cipher> {
    const { password } = context
    if (password === undefined) {
      throw failure(origin, 'ERR_PASSWORD_REQUIRED', 'The installer is encrypted, and no password was given')
    }
    if (this.known?.password === password) return this.known.cipher
    const bytes = encodingOf(this.lock.codePage).encode(password, true)!
    const cipher = since('6.4.0')(this.lock.version)
      ? await unlockXChaCha20(this.lock, bytes, context, origin)
      : unlockRc4(this.lock, bytes)
    if (!cipher) throw failure(origin, 'ERR_WRONG_PASSWORD', "The installer's password is wrong")
    this.known = { password, cipher }
    return cipher
  }
}
