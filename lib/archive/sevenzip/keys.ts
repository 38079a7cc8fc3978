import { loadAddon } from '../../core/addon'
import { runJob, type JobHandle } from '../../core/job'
import type { Call } from '../../core/options'
import type { Step } from './folder'
import type { Reading } from './reading'

interface KeyBinding {
  deriveSevenZipKey(secret: Uint8Array, rounds: number): JobHandle<Buffer>
}

interface AesSettings {
  /** The key takes 2 to this power rounds of SHA-256. */
  power: number
  salt: Buffer
  iv: Buffer
  /** The same for settings that give one password the same key. */
  keyId: string
}

const KEY_SIZE = 32
export const IV_SIZE = 16
/** In place of a power: the salt and the password are themselves the key. */
const UNHASHED = 63
/** For all the keys of one call. 7-Zip writes one key of 2^19 rounds, and reads none of over 2^24. */
const MOST_ROUNDS = 2 ** 25
/** What starting a job is worth, so that a great many cheap keys are refused too. */
const LEAST_ROUNDS_CHARGED = 2 ** 12

/** The keys of one open archive. Each is derived once for a password, off the JS thread. */
export class Keys {
  private password: string | undefined
  private derived = new Map<string, Buffer>()

  /** The properties of the pipeline's `aes` coder, for each of these AES steps. */
  async unlock(steps: Step[], reading: Reading): Promise<Map<Step, Buffer>> {
    const unlocked = new Map<Step, Buffer>()
    if (steps.length === 0) return unlocked
    const { password } = reading.context
    if (password === undefined) {
      throw reading.error('ERR_PASSWORD_REQUIRED', 'The 7z archive is encrypted: pass the option "password"')
    }
    const settings = await reading.pacer.map(steps, (step) => readSettings(step, reading))
    checkCost(settings, reading)

    // A call with another password may run meanwhile, so this one keeps hold of its own map.
    if (password !== this.password) this.derived = new Map()
    this.password = password
    const { derived } = this
    for (const each of settings) {
      if (!derived.has(each.keyId)) derived.set(each.keyId, await deriveKey(each, password, reading.context))
    }
    await reading.pacer.repeat(steps.length, (index) => {
      const { keyId, iv } = settings[index]!
      unlocked.set(steps[index]!, Buffer.concat([derived.get(keyId)!, iv], KEY_SIZE + IV_SIZE))
    })
    return unlocked
  }
}

function readSettings({ properties = Buffer.alloc(0) }: Step, reading: Reading): AesSettings {
  const [first = 0, second = 0] = properties
  const saltSize = (first >> 7) + (second >> 4)
  const ivSize = ((first >> 6) & 1) + (second & 0x0f)
  if (first >> 6 === 0 ? properties.length > 1 : properties.length !== 2 + saltSize + ivSize) {
    throw reading.corrupt('has malformed AES properties')
  }
  const power = first & 0x3f
  const salt = properties.subarray(2, 2 + saltSize)
  return { power, salt, iv: properties.subarray(2 + saltSize), keyId: `${power}:${salt.toString('hex')}` }
}

function checkCost(settings: AesSettings[], reading: Reading): void {
  let rounds = 0
  for (const power of new Map(settings.map((each) => [each.keyId, each.power])).values()) {
    rounds += Math.max(power === UNHASHED ? 0 : 2 ** power, LEAST_ROUNDS_CHARGED)
  }
  if (rounds <= MOST_ROUNDS) return
  const message = `The 7z archive's keys take ${rounds} rounds to derive. The limit is ${MOST_ROUNDS}; no option raises it`
  throw reading.error('ERR_LIMIT_EXCEEDED', message)
}

export async function deriveKey(
  { power, salt }: Pick<AesSettings, 'power' | 'salt'>,
  password: string,
  context: Call,
): Promise<Buffer> {
  const secret = Buffer.concat([salt, Buffer.from(password, 'utf16le')])
  if (power === UNHASHED) return Buffer.concat([secret], KEY_SIZE)
  const start = () => loadAddon<KeyBinding>().deriveSevenZipKey(secret, 2 ** power)
  return runJob(context.operation, start, { signal: context.signal })
}
