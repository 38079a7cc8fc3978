// The variables that Windows keeps in the registry and builds each new session's environment from.
import { hasCode, InnoNativeError } from '../core/errors'
import { callWindows } from './call'
import { withNamedLock } from './named-lock'
import { beforeNul, foldCase } from './names'
import { isElevated, isWow64 } from './os-info'
import type { VariableLookup } from './path-list'
import { readValue, readValues } from './registry-access'

/** Whose variables: this user's, or everyone's, which takes elevation to change. */
export type EnvironmentScope = 'user' | 'machine'

export interface StoredVariable {
  type: 'string' | 'expandsz'
  text: string
  /** The terminator, and whatever some program left behind it. */
  tail: Buffer
}

export function environmentKey(scope: EnvironmentScope): string {
  return scope === 'user'
    ? 'HKCU\\Environment'
    : 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment'
}

/** A value that is not text is an error, not a missing variable: an edit would overwrite it. */
export function readVariable(operation: string, scope: EnvironmentScope, name: string): StoredVariable | undefined {
  const key = environmentKey(scope)
  const value = readValue(operation, key, name)
  if (!value) return undefined
  const { type, data, raw } = value
  if (type !== 'string' && type !== 'expandsz') {
    const message = `The variable ${JSON.stringify(name)} is stored with the type ${type}, not as a string`
    throw new InnoNativeError('ERR_UNSUPPORTED', message, { operation, path: key })
  }
  const text = beforeNul(data as string)
  const tail = raw.subarray(text.length * 2)
  return { type, text, tail: tail.length < 2 ? Buffer.alloc(2) : tail }
}

export const scopeOfEnvironmentKey = (key: string): EnvironmentScope | undefined =>
  (['user', 'machine'] as const).find((scope) => environmentKey(scope).toLowerCase() === key.toLowerCase())

/** Variables as a new session would have them. This process's own are only a fallback, since they may be stale. */
export function variablesOf(operation: string, scope: EnvironmentScope): VariableLookup {
  let variables: Map<string, string> | undefined
  const gather = (): Map<string, string> => {
    const { env } = process
    const layers = [Object.entries(env)]
    if (isWow64()) {
      layers.push(Object.entries({ ProgramFiles: env.ProgramW6432, CommonProgramFiles: env.CommonProgramW6432 }))
    }
    const userKeys = scope === 'user' ? ['HKCU\\Volatile Environment', environmentKey('user')] : []
    for (const key of [environmentKey('machine'), ...userKeys]) {
      const values = readValues(operation, key) ?? []
      layers.push(values.map(({ name, data }) => [name, typeof data === 'string' ? beforeNul(data) : undefined]))
    }
    const all = new Map(layers.flat().flatMap(([name, text]) => (text === undefined ? [] : [[foldCase(name), text]])))
    // An entry "%PATH%" stands for the list itself, and so for no directory of its own.
    all.delete('PATH')
    return all
  }
  return (name) => (variables ??= gather()).get(foldCase(name))
}

/** Runs `work` while no other user of this package edits the scope's variables. It is not re-entrant. */
export async function withEnvironmentLock<T>(
  operation: string,
  scope: EnvironmentScope,
  work: () => T | Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const owner = scope === 'user' ? callWindows(operation, (binding: { userSid(): string }) => binding.userSid()) : scope
  try {
    return await withNamedLock(operation, `environment-${owner}`, work, { signal })
  } catch (error) {
    if (scope === 'user' || !hasCode(error, 'EACCES') || isElevated()) throw error
    throw new InnoNativeError('ERR_ELEVATION_REQUIRED', "Changing the machine's variables needs administrator rights", {
      operation,
      path: environmentKey(scope),
      osCode: (error as InnoNativeError).osCode,
      cause: error,
    })
  }
}
