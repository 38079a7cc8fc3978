// The parameters that several sections have.
import { attributeBits } from '../../../files'
import { fileAccessMasks, keyAccessMasks, trusteeSids } from '../../permissions'
import type { SetupConditions, SetupPermission } from '../../setup-info'
import { ANY, type Entry } from './entry'
import { checkNames, isCall, isCheck } from './expressions'
import { listOf, lower, parseWindowsVersion, shown } from './values'

/** All that `[Types]` and `[Components]` have. */
export const BASIC_CONDITIONS = { Languages: ANY, Check: ANY, MinVersion: ANY, OnlyBelowVersion: ANY }
export const CONDITIONS = { ...BASIC_CONDITIONS, Components: ANY, Tasks: ANY, BeforeInstall: ANY, AfterInstall: ANY }

/** An entry that has at least these parameters. */
export type EntryWith<Name extends string> = Pick<Entry<Name>, 'script' | 'line' | 'text' | 'parse' | 'fail'>

/** A parameter that calls `[Code]`. */
export function codeOf<Name extends string>(entry: EntryWith<Name>, name: Name, isValid = isCall): string {
  if (entry.text(name) === '') return ''
  entry.script.callsCode = true
  return entry.parse(name, (text) => (isValid(text) ? text : undefined))
}

export function expressionOf<Name extends string>(
  entry: EntryWith<Name>,
  name: Name,
  kind: 'component' | 'task' | 'language',
): string {
  return checkNames(entry.text(name), entry.script.names[kind], kind, entry.line)
}

export const basicConditionsOf = (entry: EntryWith<keyof typeof BASIC_CONDITIONS>) => ({
  languages: expressionOf(entry, 'Languages', 'language'),
  check: codeOf(entry, 'Check', isCheck),
  minVersion: entry.parse('MinVersion', parseWindowsVersion, entry.script.minVersion ?? '') || undefined,
  onlyBelowVersion: entry.parse('OnlyBelowVersion', parseWindowsVersion, '') || undefined,
})

export const conditionsOf = (entry: EntryWith<keyof typeof CONDITIONS>): SetupConditions => ({
  components: expressionOf(entry, 'Components', 'component'),
  tasks: expressionOf(entry, 'Tasks', 'task'),
  beforeInstall: codeOf(entry, 'BeforeInstall'),
  afterInstall: codeOf(entry, 'AfterInstall'),
  ...basicConditionsOf(entry),
})

const tableOf = <Value>(table: Record<string, Value>): ReadonlyMap<string, Value> => new Map(Object.entries(table))

const ATTRIBUTES = tableOf<number>(attributeBits)

export const attributesOf = (entry: EntryWith<'Attribs'>): number =>
  listOf(entry.text('Attribs')).reduce(
    (bits, word) => bits | (ATTRIBUTES.get(lower(word)) ?? entry.fail(`There is no attribute ${shown(word)}`)),
    0,
  )

const MOST_PERMISSIONS = 32

const SIDS = tableOf(trusteeSids)
const ACCESS_MASKS = { file: tableOf(fileAccessMasks), key: tableOf(keyAccessMasks) }

export function permissionsOf(entry: EntryWith<'Permissions'>, kind: keyof typeof ACCESS_MASKS): SetupPermission[] {
  const grants = listOf(entry.text('Permissions'))
  if (grants.length > MOST_PERMISSIONS) entry.fail(`An entry can have ${MOST_PERMISSIONS} permissions at most`)
  return grants.map((grant) => {
    const [, who = '', access = ''] = /^(\w+)-(\w+)$/.exec(lower(grant)) ?? []
    const sid = SIDS.get(who)
    const accessMask = ACCESS_MASKS[kind].get(access)
    return sid && accessMask ? { sid, accessMask } : entry.fail(`${shown(grant)} is not a permission for a ${kind}`)
  })
}
