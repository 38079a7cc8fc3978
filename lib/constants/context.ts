import {
  checkArray,
  checkFunction,
  checkObject,
  checkOneOf,
  checkOptions,
  checkString,
  checkText,
  optional,
  optionNames,
} from '../core/validate'
import { checkAnsiCodePage } from '../text/code-pages'

/** What constants need to know about the installation. A value is used as it is, and never expanded. */
export interface ConstantContext {
  /** `{app}`. Without it, that constant is `ERR_BAD_CONSTANT`. */
  app?: string | undefined
  /** `{src}`. The default is the folder of `srcexe`. */
  src?: string | undefined
  /** `{srcexe}`. The default is the running executable. */
  srcexe?: string | undefined
  /** `{tmp}`. The default is a private folder, made on first use and removed when the process exits. */
  tmp?: string | undefined
  /** `{groupname}`, and the last part of `{group}`. Without it, both are `ERR_BAD_CONSTANT`. */
  groupName?: string | undefined
  /** `{language}`. The default is `default`. */
  language?: string | undefined
  /** `{uninstallexe}`. Without it, that constant is `ERR_BAD_CONSTANT`. */
  uninstallexe?: string | undefined
  /** `{log}`. The default is empty. */
  log?: string | undefined
  /** `{userinfoname}`, `{userinfoorg}` and `{userinfoserial}`. The defaults are empty. */
  userInfo?: { name?: string; organization?: string; serial?: string } | undefined
  /** Decides `{auto…}`, `{group}` and `HKA`. The default is `admin` in an elevated process. */
  mode?: 'admin' | 'user' | undefined
  /** Decides `{sys}`, `{commonpf}`, `{commoncf}` and the registry view. The default is the OS's. */
  bitness?: 32 | 64 | undefined
  /** The code page in which `{ini:}` reads a file that is not Unicode. The default is Windows's own, and elsewhere 1252. */
  codePage?: number | undefined
  /** The arguments that `{param:}` searches for `/name=value`. The default is this process's. */
  argv?: readonly string[] | undefined
  /** The texts of `{cm:}`, by a name in any case. `%1` to `%9` stand for the arguments. */
  messages?: Readonly<Record<string, string>> | undefined
  /** The functions of `{code:}`, by a name in any case. What they throw reaches the caller unchanged. */
  code?: Readonly<Record<string, (parameter: string) => string>> | undefined
}

export const contextNames = optionNames<ConstantContext>({
  app: true,
  src: true,
  srcexe: true,
  tmp: true,
  groupName: true,
  language: true,
  uninstallexe: true,
  log: true,
  userInfo: true,
  mode: true,
  bitness: true,
  codePage: true,
  argv: true,
  messages: true,
  code: true,
})

const userInfoNames = optionNames<NonNullable<ConstantContext['userInfo']>>({
  name: true,
  organization: true,
  serial: true,
})

function checkValues(record: object | undefined, name: string, check: (value: unknown, name: string) => unknown): void {
  if (record === undefined) return
  for (const [key, value] of Object.entries(checkObject(record, name))) optional(value, `${name}.${key}`, check)
}

/** Checks the members of {@link ConstantContext} in `value`, which may have others. */
export function checkConstantContext(value: ConstantContext = {}, name = 'context'): ConstantContext {
  const context = checkObject(value, name)
  for (const key of ['app', 'src', 'srcexe', 'tmp', 'groupName', 'language', 'uninstallexe', 'log'] as const) {
    optional(context[key], `${name}.${key}`, checkText)
  }
  if (context.mode !== undefined) checkOneOf(context.mode, `${name}.mode`, ['admin', 'user'])
  if (context.bitness !== undefined) checkOneOf(context.bitness, `${name}.bitness`, [32, 64])
  optional(context.codePage, `${name}.codePage`, checkAnsiCodePage)
  if (context.argv !== undefined) checkArray(context.argv, `${name}.argv`, checkString)
  checkOptions(context.userInfo, userInfoNames, `${name}.userInfo`)
  checkValues(context.userInfo, `${name}.userInfo`, checkString)
  checkValues(context.messages, `${name}.messages`, checkString)
  checkValues(context.code, `${name}.code`, checkFunction)
  return context
}
