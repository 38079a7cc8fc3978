import { InnoNativeError, requireWindows } from '../core/errors'
import { checkSignal, type AbortOptions } from '../core/options'
import {
  checkBoolean,
  checkOneOf,
  checkOptions,
  checkPath,
  checkText,
  invalidValue,
  optional,
  optionNames,
} from '../core/validate'
import { broadcastSettingChange } from './broadcast'
import { addEntry, expandVariables, hasEntry, LONGEST_VARIABLE, removeEntry, type VariableLookup } from './path-list'
import { readValue, removeValue, writeValue } from './registry-access'
import { checkValueName } from './registry-key'
import { encodeValue } from './registry-value'
import {
  environmentKey,
  readVariable,
  variablesOf,
  withEnvironmentLock,
  type EnvironmentScope,
  type StoredVariable,
} from './stored-environment'

export { environmentKey, withEnvironmentLock }

/** Options of the calls that read a stored variable. */
export interface ScopeOptions {
  /** The default is `user`. */
  scope?: EnvironmentScope | undefined
}

const scopeOptionNames = optionNames<ScopeOptions>({ scope: true })

/** Options of the calls that change a stored variable. The signal ends only the wait for another process's edit. */
export interface EnvironmentOptions extends ScopeOptions, AbortOptions {
  /** Whether to tell running programs after a change. The default is true. */
  broadcast?: boolean | undefined
}

const environmentOptionNames = optionNames<EnvironmentOptions>({ scope: true, signal: true, broadcast: true })

/** Options of `addToPath`. */
export interface AddToPathOptions extends EnvironmentOptions {
  /** The default is `end`. A directory that is already there stays where it is. */
  position?: 'end' | 'start' | undefined
}

const addToPathOptionNames = optionNames<AddToPathOptions>({
  scope: true,
  signal: true,
  broadcast: true,
  position: true,
})

/** Options of `setEnvironmentVariable`. */
export interface SetVariableOptions extends EnvironmentOptions {
  /** Whether Windows expands `%VARIABLES%` in the value. By default it does if there are any, or if it did before. */
  expand?: boolean | undefined
}

const setVariableOptionNames = optionNames<SetVariableOptions>({
  scope: true,
  signal: true,
  broadcast: true,
  expand: true,
})

/** What an edit of PATH did. */
export interface PathChange {
  changed: boolean
  /** The value before the call, unexpanded. Absent if there was none. */
  previous?: string
}

const PATH = 'Path'

function checkScope(options: ScopeOptions | undefined): EnvironmentScope {
  const { scope = 'user' } = checkOptions(options, scopeOptionNames)
  return checkOneOf(scope, 'options.scope', ['user', 'machine'])
}

function checkVariableName(value: unknown): string {
  const name = checkValueName(value)
  if (name === '' || name.includes('=')) throw invalidValue('name', 'a non-empty name without "="', value)
  return name
}

function checkDirectory(value: unknown): string {
  const directory = checkPath(value, 'directory').replace(/^"(.*)"$/s, '$1')
  if (directory.trim() === '') throw invalidValue('directory', 'a non-empty path', value)
  return directory
}

function checkLength(operation: string, scope: EnvironmentScope, text: string): void {
  if (text.length <= LONGEST_VARIABLE) return
  const message = `The value would have ${text.length} characters; Windows allows a variable ${LONGEST_VARIABLE}`
  throw new InnoNativeError('ERR_LIMIT_EXCEEDED', message, { operation, path: environmentKey(scope) })
}

async function change<Result extends { changed: boolean }>(
  operation: string,
  options: EnvironmentOptions | undefined,
  edit: (scope: EnvironmentScope) => Result,
): Promise<Result> {
  const scope = checkScope(options)
  const broadcast = optional(options?.broadcast, 'options.broadcast', checkBoolean) ?? true
  const result = await withEnvironmentLock(operation, scope, () => edit(scope), checkSignal(options?.signal))
  if (result.changed && broadcast) await broadcastSettingChange()
  return result
}

function editPath(
  operation: string,
  options: EnvironmentOptions | undefined,
  edit: (path: StoredVariable, lookup: VariableLookup) => string,
): Promise<PathChange> {
  return change(operation, options, (scope) => {
    const stored = readVariable(operation, scope, PATH)
    const path = stored ?? { type: 'expandsz', text: '', tail: Buffer.alloc(2) }
    const text = edit(path, variablesOf(operation, scope))
    const changed = text !== path.text
    if (changed) {
      // Passing the limit could break a PATH that works. One that is past it already may still be edited.
      if (path.text.length <= LONGEST_VARIABLE) checkLength(operation, scope, text)
      const raw = Buffer.concat([Buffer.from(text, 'utf16le'), path.tail])
      writeValue(operation, environmentKey(scope), PATH, encodeValue(raw, path.type))
    }
    return stored ? { changed, previous: stored.text } : { changed }
  })
}

export async function addToPath(directory: string, options?: AddToPathOptions): Promise<PathChange> {
  requireWindows('addToPath')
  const entry = checkDirectory(directory)
  // A relative entry would let any working directory supply programs.
  if (!/^([a-z]:[\\/]|[\\/]{2}|%[^%]+%)/i.test(entry) || /["<>|*\r\n]/.test(entry)) {
    throw invalidValue('directory', 'an absolute path, or one that starts with a %VARIABLE%', directory)
  }
  const { position = 'end' } = checkOptions(options, addToPathOptionNames)
  checkOneOf(position, 'options.position', ['end', 'start'])
  return editPath('addToPath', options, ({ type, text }, lookup) => {
    // Windows expands nothing in a plain string, and the type is not ours to change.
    const written = type === 'string' ? expandVariables(entry, lookup) : entry
    if (type === 'string' && written.startsWith('%')) {
      const message = `PATH is stored as a plain string, and the variable in ${JSON.stringify(entry)} is not set`
      throw new InnoNativeError('ERR_UNSUPPORTED', message, { operation: 'addToPath' })
    }
    return addEntry(text, written, position, lookup)
  })
}

export async function removeFromPath(directory: string, options?: EnvironmentOptions): Promise<PathChange> {
  requireWindows('removeFromPath')
  const entry = checkDirectory(directory)
  checkOptions(options, environmentOptionNames)
  return editPath('removeFromPath', options, ({ text }, lookup) => removeEntry(text, entry, lookup))
}

export function isOnPath(directory: string, options?: ScopeOptions): boolean {
  const operation = 'isOnPath'
  requireWindows(operation)
  const entry = checkDirectory(directory)
  const scope = checkScope(options)
  return hasEntry(readVariable(operation, scope, PATH)?.text ?? '', entry, variablesOf(operation, scope))
}

export function getEnvironmentVariable(name: string, options?: ScopeOptions): string | undefined {
  const operation = 'getEnvironmentVariable'
  requireWindows(operation)
  return readVariable(operation, checkScope(options), checkVariableName(name))?.text
}

export async function setEnvironmentVariable(
  name: string,
  value: string | undefined,
  options?: SetVariableOptions,
): Promise<void> {
  const operation = 'setEnvironmentVariable'
  requireWindows(operation)
  checkVariableName(name)
  optional(value, 'value', checkText)
  const expand = optional(checkOptions(options, setVariableOptionNames).expand, 'options.expand', checkBoolean)
  await change(operation, options, (scope) => {
    const key = environmentKey(scope)
    if (value === undefined) return { changed: removeValue(operation, key, name) }
    checkLength(operation, scope, value)
    const stored = readValue(operation, key, name)
    const type = (expand ?? (stored?.type === 'expandsz' || /%[^%]+%/.test(value))) ? 'expandsz' : 'string'
    const changed = stored?.type !== type || stored.data !== value
    if (changed) writeValue(operation, key, name, encodeValue(value, type))
    return { changed }
  })
}
