// The constants that take arguments. As in Setup, arguments are split first, then unescaped, then expanded.
import { checkString } from '../core/validate'
import { readIniValue, resolveIniPath } from '../system/ini-file'
import { readRegistryText } from '../system/registry-access'
import type { ConstantContext } from './context'
import { isAdminMode, viewOf } from './machine'
import { askMachine, BadConstant, driveOf, Span } from './syntax'

export interface Scope {
  context: ConstantContext
  /** Expands the constants in an argument whose escapes are already decoded. */
  expand(argument: Span): string
}

const EMPTY = new Span('')
const MOST_MESSAGE_ARGUMENTS = 9
/** Messages that repeat an argument, nested, would otherwise grow exponentially. */
const LONGEST_MESSAGE = 1 << 24

function unescape(argument: Span): Span {
  const decoded = argument.unescape()
  if (!decoded) throw new BadConstant('"%" must be followed by two hex digits; write a percent sign as "%25"')
  return decoded
}

const valueOf = (argument: Span, scope: Scope): string => scope.expand(unescape(argument))

/** An argument that the OS will see. */
function nameOf(argument: Span, scope: Scope): string {
  const name = valueOf(argument, scope)
  if (name.includes('\0')) throw new BadConstant('a name cannot hold a NUL character')
  return name
}

const indexes = new WeakMap<object, Map<string, string>>()

/** Lets `findInAnyCase` search a record in constant time. The record must not change afterwards. */
export function indexed<T extends object>(record: T): T {
  indexes.set(record, new Map(Object.keys(record).map((key) => [key.toLowerCase(), key])))
  return record
}

export function findInAnyCase<T>(record: Readonly<Record<string, T>> = {}, name: string): T | undefined {
  const folded = name.toLowerCase()
  const index = indexes.get(record)
  const search = () => (index ? index.get(folded) : Object.keys(record).findLast((key) => key.toLowerCase() === folded))
  const key = Object.hasOwn(record, name) ? name : search()
  return key === undefined ? undefined : record[key]
}

function environmentVariable(body: Span, scope: Scope): string {
  const [escapedName, escapedFallback = EMPTY] = body.cut('|')
  const [name, fallback] = [escapedName.unescape(), escapedFallback.unescape()]
  // The one place where Setup lets a malformed escape pass.
  if (!name || !fallback) return ''
  const key = scope.expand(name)
  // A worker's copy of the environment tells cases apart even on Windows.
  const value = process.platform === 'win32' ? findInAnyCase(process.env, key) : process.env[key]
  return typeof value === 'string' && value !== '' && !key.includes('\0') ? value : scope.expand(fallback)
}

function registryValue(body: Span, scope: Scope): string {
  const [root, rest = EMPTY] = body.cut('\\')
  const [address, fallback = EMPTY] = rest.cut('|')
  const [subkey, name] = address.cut(',')
  const [, hive, bits] = /^(HKA|HKCR|HKCU|HKLM|HKU|HKCC)(32|64)?$/.exec(root.text.toUpperCase()) ?? []
  if (!hive || !name) {
    throw new BadConstant('expected {reg:HKxx\\Subkey,Name|Default} with HKA, HKCR, HKCU, HKLM, HKU or HKCC')
  }
  const otherwise = valueOf(fallback, scope)
  const key = `${hive !== 'HKA' ? hive : isAdminMode(scope.context) ? 'HKLM' : 'HKCU'}\\${nameOf(subkey, scope)}`
  const view = viewOf(bits ? (Number(bits) as 32 | 64) : scope.context.bitness)
  const valueName = nameOf(name, scope)
  return askMachine(() => readRegistryText(key, valueName, view)) ?? otherwise
}

function iniValue(body: Span, scope: Scope): string {
  const [file, rest = EMPTY] = body.cut(',')
  const [address, fallback = EMPTY] = rest.cut('|')
  const [section, key] = address.cut(',')
  if (file.text === '' || !key) throw new BadConstant('expected {ini:File,Section,Key|Default}')
  const path = resolveIniPath(nameOf(file, scope))
  const names = [valueOf(section, scope), valueOf(key, scope)] as const
  // GetPrivateProfileString drops the blanks that end a default.
  const otherwise = valueOf(fallback, scope).replace(/(?<! ) +$/, '')
  return askMachine(() => readIniValue(path, names, 'expandConstant', scope.context.codePage)) ?? otherwise
}

function parameter(body: Span, scope: Scope): string {
  const [name, fallback = EMPTY] = body.cut('|')
  const prefix = `/${valueOf(name, scope)}=`
  const otherwise = valueOf(fallback, scope)
  const folded = prefix.toLowerCase()
  const argv = scope.context.argv ?? process.argv.slice(1)
  return argv.find((word) => word.slice(0, prefix.length).toLowerCase() === folded)?.slice(prefix.length) ?? otherwise
}

function codeResult(body: Span, scope: Scope): string {
  const [escapedName, argument = EMPTY] = body.cut('|')
  const name = unescape(escapedName).text
  const call = findInAnyCase(scope.context.code, name)
  if (!call) throw new BadConstant('"code" has no function of that name')
  return checkString(call(valueOf(argument, scope)), `the result of code.${name}`)
}

function customMessage(body: Span, scope: Scope): string {
  const [name, list] = body.cut(',')
  const values: string[] = []
  for (let rest = list; rest && values.length < MOST_MESSAGE_ARGUMENTS;) {
    const [argument, others] = rest.cut(',')
    values.push(valueOf(argument, scope))
    rest = others
  }
  const message = findInAnyCase(scope.context.messages, name.text)
  if (message === undefined) throw new BadConstant('"messages" has no message of that name')
  let inserted = 0
  return message.replace(/%([%1-9])/g, (marker, which: string) => {
    const value = which === '%' ? '%' : (values[Number(which) - 1] ?? marker)
    inserted += value.length
    if (inserted > LONGEST_MESSAGE) throw new BadConstant(`its arguments come to over ${LONGEST_MESSAGE} characters`)
    return value
  })
}

/** By prefix. Each gets what follows the prefix. */
export const constantsWithArguments: [prefix: string, (body: Span, scope: Scope) => string][] = [
  ['%', environmentVariable],
  ['reg:', registryValue],
  ['ini:', iniValue],
  ['param:', parameter],
  ['code:', codeResult],
  ['cm:', customMessage],
  ['drive:', (body, scope) => driveOf(valueOf(body, scope))],
]
