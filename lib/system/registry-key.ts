import { checkOneOf, checkOptions, checkText, invalidValue, optionNames } from '../core/validate'

/** Taken by every registry call. */
export interface RegistryOptions {
  /** The default is the OS's own view, whatever this process's bitness. 32-bit Windows has only one. */
  view?: 32 | 64 | undefined
}

const registryOptionNames = optionNames<RegistryOptions>({ view: true })

/** In the order of `KeyPath::from` in native/system/win32/registry.cc. */
const roots = [
  ['HKCR', 'HKEY_CLASSES_ROOT'],
  ['HKCU', 'HKEY_CURRENT_USER'],
  ['HKLM', 'HKEY_LOCAL_MACHINE'],
  ['HKU', 'HKEY_USERS'],
  ['HKPD', 'HKEY_PERFORMANCE_DATA'],
  ['HKCC', 'HKEY_CURRENT_CONFIG'],
]

const LONGEST_KEY_NAME = 255
const LONGEST_VALUE_NAME = 16383
export const DEEPEST_KEY = 512

export interface ParsedKey {
  root: number
  /** The key as the caller spelt it, without doubled or trailing backslashes. */
  path: string
  /** The names below the root. */
  names: string[]
}

/** How the addon takes a key. */
export type KeyAddress = [root: number, path: string, view: 32 | 64]

export function parseKey(key: unknown, name = 'key'): ParsedKey {
  const [rootName = '', ...rest] = checkText(key, name).split('\\')
  const upperCase = rootName.toUpperCase()
  const root = roots.findIndex((spellings) => spellings.includes(upperCase))
  if (root < 0) {
    throw invalidValue(name, `a key under ${roots.map(([short]) => short).join(', ')} or their long names`, key)
  }
  const names = rest.filter((part) => part !== '')
  if (names.length > DEEPEST_KEY || names.some((part) => part.length > LONGEST_KEY_NAME)) {
    throw invalidValue(name, `a key of at most ${DEEPEST_KEY} names of at most ${LONGEST_KEY_NAME} characters`, key)
  }
  return { root, path: [rootName, ...names].join('\\'), names }
}

export function checkView(view: unknown): 32 | 64 {
  return view === undefined ? 64 : checkOneOf(view, 'options.view', [32, 64])
}

export function addressOf(key: unknown, options: RegistryOptions | undefined): KeyAddress {
  const { root, path } = parseKey(key)
  return [root, path, checkView(checkOptions(options, registryOptionNames).view)]
}

export function checkValueName(value: unknown, name = 'name'): string {
  const text = checkText(value, name)
  if (text.length > LONGEST_VALUE_NAME) throw invalidValue(name, `at most ${LONGEST_VALUE_NAME} characters`, value)
  return text
}
