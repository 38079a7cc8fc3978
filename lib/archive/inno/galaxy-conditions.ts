// GOG's installers state a file's conditions as `check_if_install('en-US#de-DE#', '32#64#', '')`. Its lists are the
// languages, the bitnesses of Windows and the versions of Windows. A `!` before an item excludes it.
import { parseCall, type Call } from '../../script/calls'
import { NO, UNKNOWN, YES, type Truth } from '../../script/expression'

const FUNCTION = 'check_if_install'

function parseList(list = ''): { wanted: string[]; excluded: string[] } {
  const items = list.match(/!?[\w-]+/g) ?? []
  return {
    wanted: items.filter((item) => item[0] !== '!'),
    excluded: items.filter((item) => item[0] === '!').map((item) => item.slice(1)),
  }
}

/** The value of a call, but for its languages. Any other function is unknown. */
export function galaxyCheckValue({ name, args }: Call, isWin64: boolean): Truth {
  if (name !== FUNCTION) return UNKNOWN
  const { wanted, excluded } = parseList(args[1])
  const bitness = isWin64 ? '64' : '32'
  if (excluded.includes(bitness) || (wanted.length > 0 && !wanted.includes(bitness))) return NO
  return args[2] ? UNKNOWN : YES
}

/** The languages that a check names, and its condition on them as `Languages` would have it. */
export function galaxyLanguagesOf(check: string): { names: string[]; condition: string } {
  const call = parseCall(check)
  const { wanted, excluded } = parseList(call?.name === FUNCTION ? call.args[0] : '')
  const any = wanted.length > 1 && excluded.length > 0 ? `(${wanted.join(' or ')})` : wanted.join(' or ')
  const terms = [any, ...excluded.map((name) => `not ${name}`)]
  return { names: [...wanted, ...excluded], condition: terms.filter(Boolean).join(' and ') }
}
