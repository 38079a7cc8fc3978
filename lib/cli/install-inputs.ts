// The kinds of file that `install` takes: the options that each can use, and how it becomes a plan.
import { resolve } from 'node:path'
import { planFromNiminst, planFromScript, planFromSetup, type ArchiveOptions, type InstallPlan } from '..'
import { InnoNativeError } from '../core/errors'
import { modes } from './change-options'
import { UsageError, type Arguments } from './command'
import type { InputKind } from './input-kind'
import { readPlan } from './plan-file'
import { sourceOptions } from './source'

type Opening = ArchiveOptions & { signal: AbortSignal }

interface Input {
  noun: string
  /** Of the options that do not apply to every kind. */
  options: string[]
  plan(path: string, args: Arguments, opening: Opening): Promise<InstallPlan>
}

const onWindows = process.platform === 'win32'
const choosing = ['mode', 'type', 'components', 'tasks', 'no-tasks', 'language', 'param']
const unpacking = Object.keys(sourceOptions)

/** As Setup's own command line has them, so that ours is never taken for it. */
export const setupArguments = (args: Arguments): string[] =>
  args
    .pairs('param')
    .map(([name, value]) => {
      if (value === undefined) throw new UsageError(`--param takes NAME=VALUE, not "${name}"`)
      return `/${name}=${value}`
    })
    // {param:} takes the first of a name, and an option the last.
    .toReversed()

const converting = (args: Arguments) => ({
  mode: args.choice('mode', modes),
  language: args.text('language'),
  ignoreCode: args.has('ignore-code'),
  argv: setupArguments(args),
})

const definitions = <Bare>(args: Arguments, bare: Bare): Record<string, string | Bare> =>
  Object.fromEntries(args.pairs('define').map(([name, value]) => [name, value ?? bare]))

const withoutUndefined = <T extends object>(members: T): Partial<T> =>
  Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as Partial<T>

async function storedPlan(path: string, args: Arguments, opening: Opening): Promise<InstallPlan> {
  const { signal, threads: _threads, onProgress: _onProgress, password, ...given } = opening
  const stored = await readPlan(path, signal)
  const { mode, language } = converting(args)
  const plan = { ...stored, ...withoutUndefined({ mode, language, architecture: given.architecture }) }
  if (plan.payload !== undefined)
    return { ...plan, payloadOptions: { ...plan.payloadOptions, ...withoutUndefined({ ...given, password }) } }
  const useless = unpacking.find((name) => args.has(name) && name !== 'architecture')
  if (useless) throw new UsageError(`--${useless} does not apply to a plan without a payload`)
  return plan
}

async function niminstPlan(path: string, args: Arguments, { codePage, signal }: Opening): Promise<InstallPlan> {
  const [dir, prefix, root] = ['directory', 'prefix', 'root'].map((name) => args.text(name))
  if (dir && prefix) throw new UsageError('give -d or --prefix, not both')
  const mode = args.choice('mode', modes)
  const plan = await planFromNiminst(path, { variables: definitions(args, ''), dir, prefix, root, codePage, signal })
  if (plan.files!.length === 0) {
    const message = `${path} names no file for this system that is in ${resolve(root ?? '.')}; --root names another folder`
    throw new InnoNativeError('ENOENT', message, { operation: 'install', path })
  }
  // With a defaultDir it leaves a receipt, by which `uninstall --app-id` finds it.
  return { defaultDir: plan.dir, ...plan, mode }
}

export const inputs: Record<InputKind, Input> = {
  setup: {
    noun: 'an installer',
    options: [...choosing, ...unpacking, 'ignore-code'],
    plan: (path, args, { onProgress: _onProgress, ...opening }) =>
      planFromSetup(resolve(path), { ...opening, ...converting(args) }),
  },
  script: {
    noun: 'a script',
    options: [...choosing, 'ignore-code', 'define', 'include-path', 'code-page', 'architecture'],
    plan: (path, args, { signal, codePage, architecture }) =>
      planFromScript(path, {
        ...{ signal, codePage, architecture, ...converting(args) },
        defines: definitions(args, true),
        includePaths: args.all('include-path'),
      }),
  },
  plan: { noun: 'a plan', options: [...choosing, ...unpacking], plan: storedPlan },
  niminst: {
    noun: `a niminst file ${onWindows ? 'on' : 'off'} Windows`,
    options: ['define', 'root', 'code-page', onWindows ? 'mode' : 'prefix'],
    plan: niminstPlan,
  },
}

export function checkOptionsApply(args: Arguments, { noun, options }: Input): void {
  const limited = ['prefix', ...Object.values(inputs).flatMap((input) => input.options)]
  const useless = limited.find((name) => args.has(name) && !options.includes(name))
  if (useless) throw new UsageError(`--${useless} does not apply to ${noun}`)
}
