// Checks the constants in a script's text, without expanding them.
import { Span } from '../../../constants/syntax'
import { scriptError, type Place } from '../../source/line'
import type { Script } from './script'
import { shown, words } from './values'

const MAX_NESTING = 32
const MOST_MESSAGE_ARGUMENTS = 9

const prefixed = (prefixes: string[], names: string): string[] =>
  prefixes.flatMap((prefix) => words(names).map((name) => prefix + name))

const NAMES = new Set([
  ...words(`\\ app cmd computername dao group groupname hwnd language localappdata log sd src srcexe sys sysnative
    syswow64 tmp uninstallexe username win wizardhwnd userinfoserial usercf userpf usersavedgames sendto usersendto`),
  ...prefixed(['userinfo', 'sysuserinfo'], 'name org'),
  ...prefixed(['dotnet'], '11 20 2032 2064 40 4032 4064'),
  ...prefixed(['', 'common', 'auto'], 'pf pf32 pf64 cf cf32 cf64 fonts'),
  ...prefixed(['user', 'common', 'auto'], 'appdata desktop docs favorites fonts programs startmenu startup templates'),
])

/** What stands between the separators, which must all be there, and then the default after a `|`. */
function partsOf(body: Span, ...separators: string[]): Span[] | undefined {
  const parts: Span[] = []
  const [main, fallback] = body.cut('|')
  let rest = main
  for (const separator of separators) {
    const [part, after] = rest.cut(separator)
    if (!after) return undefined
    parts.push(part)
    rest = after
  }
  return fallback ? [...parts, rest, fallback] : [...parts, rest]
}

function messageArguments(body: Span, script: Script, place: Place): Span[] | undefined {
  const [name, list] = body.cut(',')
  let rest = list
  if (!script.usedMessages.has(name.text)) script.usedMessages.set(name.text, place)
  const parts: Span[] = []
  while (rest && parts.length < MOST_MESSAGE_ARGUMENTS) [parts[parts.length], rest] = rest.cut(',')
  return rest ? undefined : parts
}

interface Form {
  prefix: string
  usage: string
  /** The parts that may hold constants themselves, or `undefined` if the form is wrong. */
  split(body: Span, script: Script, place: Place): Span[] | undefined
}

const FORMS: Form[] = [
  { prefix: '%', usage: 'NAME|Default', split: (body) => partsOf(body) },
  { prefix: 'param:', usage: 'Name|Default', split: (body) => partsOf(body) },
  { prefix: 'drive:', usage: 'Path', split: (body) => [body] },
  { prefix: 'cm:', usage: 'Name,Arguments', split: messageArguments },
  {
    prefix: 'ini:',
    usage: 'File,Section,Key|Default',
    split: (body) => (body.text[0] === ',' ? undefined : partsOf(body, ',', ',')),
  },
  {
    prefix: 'reg:',
    usage: 'HKxx\\Key,Name|Default',
    split: (body) => (/^HK(A|CR|CU|LM|U|CC)(32|64)?\\/i.test(body.text) ? partsOf(body, ',') : undefined),
  },
  {
    prefix: 'code:',
    usage: 'Function|Parameter',
    split(body, script) {
      script.callsCode = true
      return partsOf(body)
    },
  },
]

/** Tells whether there are any. `allowed` are further names, which only this text may have. */
export function checkConstants(text: string, script: Script, place: Place, allowed: string[] = [], depth = 0): boolean {
  let hasAny = false
  for (let start = text.indexOf('{'), end; start >= 0; start = text.indexOf('{', end)) {
    end = new Span(text).endOfConstant(start)
    if (end === undefined)
      throw scriptError(place, `${shown(text.slice(start))} lacks its "}"; write a literal "{" as "{{"`)
    if (text[start + 1] === '{') continue
    hasAny = true
    const name = text.slice(start + 1, end - 1)
    if (NAMES.has(name) || allowed.includes(name)) continue
    const constant = shown(text.slice(start, end))
    const form = FORMS.find(({ prefix }) => name.startsWith(prefix))
    if (!form) throw scriptError(place, `There is no constant ${constant} here; write a literal "{" as "{{"`)
    if (depth >= MAX_NESTING)
      throw scriptError(place, `Constants nest more than ${MAX_NESTING} deep`, 'ERR_LIMIT_EXCEEDED')
    const parts = form.split(new Span(name.slice(form.prefix.length)), script, place)
    if (!parts) throw scriptError(place, `${constant} must have the form {${form.prefix}${form.usage}}`)
    for (const part of parts) {
      const plain = part.unescape()
      if (!plain) throw scriptError(place, `${constant} has a "%" without two hex digits; write a literal one as "%25"`)
      checkConstants(plain.text, script, place, allowed, depth + 1)
    }
  }
  return hasAny
}
