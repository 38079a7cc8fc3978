// [Registry].
import type { SetupRegistryEntry } from '../../setup-info'
import { CONDITIONS, conditionsOf, permissionsOf, type EntryWith } from '../syntax/common'
import { checkConstants } from '../syntax/constants'
import { ANY, EXPANDED, FILLED, readEntries, REQUIRED } from '../syntax/entry'
import type { Script } from '../syntax/script'
import { listOf, oneOf, parseInteger, parseLarge, trim, words } from '../syntax/values'

const REGISTRY = {
  parameters: {
    ...CONDITIONS,
    Root: REQUIRED,
    Subkey: REQUIRED | FILLED | EXPANDED,
    ValueType: ANY,
    ValueName: EXPANDED,
    ValueData: ANY,
    Permissions: ANY,
    Flags: ANY,
  },
  flags: words(`createvalueifdoesntexist uninsdeletevalue uninsclearvalue uninsdeletekey uninsdeletekeyifempty
    preservestringtype deletekey deletevalue noerror dontcreatekey`),
  rivals: ['uninsdeletekey uninsdeletekeyifempty', 'uninsdeletevalue uninsclearvalue uninsdeletekey'].map(words),
}

const ENVIRONMENT_KEY = 'system\\currentcontrolset\\control\\session manager\\environment'

const parseRoot = (text: string): string | undefined =>
  /^HK(A|CR|CU|LM|U|CC)(32|64)?$/i.exec(trim(text))?.[0].toUpperCase()

const parseType = (text: string) =>
  oneOf('none', 'string', 'expandsz', 'dword', 'binary', 'multisz', 'qword')(trim(text))

function parseBytes(text: string): Buffer | undefined {
  const bytes = listOf(text)
  return bytes.every((byte) => /^[\da-f]{2}$/i.test(byte)) ? Buffer.from(bytes.join(''), 'hex') : undefined
}

function parseDword(text: string): string | undefined {
  // The compiler keeps the lowest 32 bits of a larger number.
  const value = parseInteger(text, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)
  return value === undefined ? undefined : `$${(value >>> 0).toString(16).toUpperCase()}`
}

function dataOf(entry: EntryWith<'ValueData'>, type: SetupRegistryEntry['type']): string | Buffer {
  function expanded(text: string, ...allowed: string[]): string {
    checkConstants(text, entry.script, entry.line, allowed)
    return text
  }
  const text = entry.text('ValueData')
  if (type === 'none') return ''
  if (type === 'binary') return entry.parse('ValueData', parseBytes)
  if (type === 'multisz') return expanded(text, 'olddata', 'break')
  if (type === 'string' || type === 'expandsz') return expanded(text, 'olddata')
  const number = trim(text)
  if (number[0] === '{') return expanded(number)
  return entry.parse('ValueData', () => (type === 'dword' ? parseDword(number) : parseLarge(number)?.toString()))
}

export const readRegistry = (script: Script): Promise<SetupRegistryEntry[]> =>
  readEntries(script, 'Registry', REGISTRY, (entry) => {
    const subkey = entry.text('Subkey')
    if (subkey[0] === '\\') entry.fail('Subkey must not start with "\\"')
    const [deletes] = entry.flagsAmong(['deletekey', 'uninsdeletekey'])
    if (deletes && subkey.toLowerCase() === ENVIRONMENT_KEY) {
      entry.fail(`The flag ${deletes} would delete all of the machine's environment variables`)
    }
    const type = entry.parse('ValueType', parseType, 'none')
    return {
      key: `${entry.parse('Root', parseRoot)}\\${subkey}`,
      name: entry.text('ValueName'),
      type,
      data: dataOf(entry, type),
      permissions: permissionsOf(entry, 'key'),
      flags: entry.flagsAmong(REGISTRY.flags),
      ...conditionsOf(entry),
    }
  })
