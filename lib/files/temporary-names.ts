// The names of the files that lie beside a target while it is being replaced.
import { basename, dirname, join } from 'node:path'

/** `aside` is a target's only copy until its replacement has arrived, so unlike `old` it is never tidied away. */
type Role = 'new' | 'aside' | 'old'

/** The target's name is left out of it: that may be as long as a name can be. */
export function nameBeside(target: string, role: Role): string {
  const random = Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
  return join(dirname(target), `.inno-native-${random}.${role}`)
}

export function hasRole(path: string, role: Role): boolean {
  return /^\.inno-native-[\da-f]{16}\.(new|old)$/.exec(basename(path))?.[1] === role
}
