// Calling an entry's hooks. One that is text names a function, or is written as in a script: `IsWin64 and Has('a', 2)`.
import { findInAnyCase } from '../../constants/arguments'
import { hasCode, invalidValue } from '../../core'
import { callsIn, parseCheck, parseWrittenCall, type Argument, type WrittenCall } from '../../script/calls'
import type { Expression } from '../../script/expression'
import type { HookContext } from '../call'
import { runCallersCode } from '../call/public-call'
import { builtInFor, type Circumstances } from './built-in-checks'
import { realDisk, type Disk } from './disk'
import type { EntryHooks, hookNames } from './entries'
import type { PlanCode } from './header'

export interface Calling extends Circumstances {
  readonly code: PlanCode
}

type HookName = (typeof hookNames)[number]

/** The calls in a hook's text that neither `code` nor, for a check, Setup has. Undefined if the text is malformed. */
export function missingCalls(text: string, kind: HookName, code: PlanCode): WrittenCall[] | undefined {
  if (findInAnyCase(code, text)) return []
  const call = kind === 'check' ? undefined : parseWrittenCall(text)
  const calls = kind === 'check' ? callsIn(text) : call && [call]
  return calls?.filter((each) => !findInAnyCase(code, each.name) && !(kind === 'check' && builtInFor(each)))
}

export function checkHook(hook: unknown, name: string, kind: HookName, code: PlanCode): void {
  if (typeof hook !== 'string' || (hook.trim() !== '' && missingCalls(hook, kind, code)?.length === 0)) return
  throw invalidValue(name, 'the name of a function in options.code', hook)
}

export const looksAtDisk = (check: EntryHooks['check'], code: PlanCode): boolean =>
  typeof check === 'string' &&
  (callsIn(check) ?? []).some((call) => !findInAnyCase(code, call.name) && builtInFor(call)?.looksAtDisk)

function valueOf({ kind, text }: Argument, context: HookContext): string | number | boolean {
  if (kind !== 'word') return kind === 'string' ? text : context.expandConstant(text)
  return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : /^\d+$/.test(text) ? Number(text) : text
}

async function resultOf(call: WrittenCall, calling: Calling, disk: Disk): Promise<boolean> {
  const values = () => call.args.map((argument) => valueOf(argument, calling.hookContext))
  const own = findInAnyCase(calling.code, call.name)
  if (own) {
    const args = values()
    return Boolean(await runCallersCode(() => own(...args, calling.hookContext)))
  }
  const builtIn = builtInFor(call)!
  try {
    return builtIn.test(values().map(String), calling, disk)
  } catch (error) {
    // Off Windows there is nothing in a folder such as {sys}.
    if (builtIn.looksAtDisk && hasCode(error, 'ERR_UNSUPPORTED_PLATFORM')) return false
    throw error
  }
}

/** As in Setup, a call whose result cannot matter is not made. */
async function isTrue(expression: Expression, calling: Calling, disk: Disk): Promise<boolean> {
  if (typeof expression === 'string') return resultOf(parseWrittenCall(expression)!, calling, disk)
  const { operator, operands } = expression
  if (operator === 'not') return !(await isTrue(operands[0]!, calling, disk))
  const decisive = operator === 'or'
  for (const operand of operands) if ((await isTrue(operand, calling, disk)) === decisive) return decisive
  return !decisive
}

/** The check has passed `checkHook`. */
export async function evaluateCheck(check: EntryHooks['check'], calling: Calling, disk = realDisk): Promise<boolean> {
  const own = typeof check === 'string' ? findInAnyCase(calling.code, check) : check
  if (own) return Boolean(await runCallersCode(() => own(calling.hookContext)))
  return isTrue(parseCheck((check ?? '') as string)!, calling, disk)
}

/** Arguments that the text gives take the place of `target`. */
export function callHook(hook: EntryHooks['beforeInstall'], calling: Calling, target: string): Promise<unknown> {
  const { code, hookContext } = calling
  const written = typeof hook === 'string' && !findInAnyCase(code, hook) ? parseWrittenCall(hook) : undefined
  const own = typeof hook === 'string' ? findInAnyCase(code, written?.name ?? hook) : hook
  const args = written?.args.length ? written.args.map((argument) => valueOf(argument, hookContext)) : [target]
  return runCallersCode(() => own && Reflect.apply(own, undefined, [...args, hookContext]))
}
