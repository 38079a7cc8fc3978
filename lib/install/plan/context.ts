import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { indexed } from '../../constants/arguments'
import { checkConstantContext, type ConstantContext } from '../../constants/context'
import { expand } from '../../constants/expand'
import { checkString, failure, invalidValue, onWindows, quoted } from '../../core'
import type { Architecture } from '../../script/architectures'
import { isElevated, osBitness, type Bitness } from '../../system/os-info'
import type { HookContext, InstallOptions, Installation, Settings, Skipped } from '../call'
import { Meter } from '../call/meter'
import { newId, realPathOf, STATE_FOLDER } from '../journal'
import type { Choice } from './choice'
import type { EntryHooks } from './entries'
import { checkTarget, expandLoosely, trimFolder } from './expand'
import type { PlanCode, PlanHeader } from './header'
import { pathOffWindows, skipsWindowsParts } from './off-windows'

/** `{tmp}`. The folder is made only once a constant has named it. */
export class TemporaryFolder {
  readonly path = join(realPathOf(tmpdir()), `${STATE_FOLDER}-${newId()}`)
  isUsed = false
  /** Makes the folder, if the first to name it is a hook in the middle of the installation. */
  onFirstUse: (() => void) | undefined

  use(): string {
    if (!this.isUsed) this.onFirstUse?.()
    this.isUsed = true
    return this.path
  }
}

/** A checked plan, with all that follows from it and from the options before the folder is changed. */
export interface PlanContext {
  readonly plan: PlanHeader
  readonly settings: Settings
  readonly meter: Meter | undefined
  /** `{app}`. */
  readonly root: string
  readonly mode: 'admin' | 'user'
  readonly bitness: Bitness
  readonly dryRun: boolean
  readonly constants: ConstantContext
  readonly temporary: TemporaryFolder
  readonly code: PlanCode
  readonly architecture: Architecture | undefined
  /** The entries whose check looks at the disk, and so waits until the files have been decided, with their names. */
  readonly unchecked: Map<EntryHooks, string>
  /** What hooks get. It is filled in as the previous installation and the choice become known. */
  readonly hookContext: { -readonly [Name in keyof HookContext]: HookContext[Name] }
  /** Whether any entry has `beforeInstall` or `afterInstall`, which may change what was decided on. */
  readonly hasHooks: boolean
  readonly choice: Partial<Choice> & { restart?: boolean }
  /** It becomes the result's. */
  readonly skipped: Skipped[]
}

/** Names match in any case, so a default must go wherever the caller has its name in another. */
function overlaid<T>(defaults: Record<string, T> = {}, given: Record<string, T> = {}): Record<string, T> {
  const present = Object.entries(given).filter(([, value]) => value !== undefined)
  const taken = new Set(present.map(([name]) => name.toLowerCase()))
  return Object.fromEntries([
    ...Object.entries(defaults).filter(([name]) => !taken.has(name.toLowerCase())),
    ...present,
  ])
}

/** The functions of `{code:}`, which get the context after their parameter. */
export const codeForConstants = (code: PlanCode, context: HookContext): ConstantContext['code'] =>
  Object.fromEntries(
    Object.entries(code).flatMap(([name, call]) =>
      call ? [[name, (parameter: string) => call(parameter, context) as string]] : [],
    ),
  )

/** Unless the plan has a `dir`, `found` is the installation that `defaultDir` gives way to. */
export function contextOf(
  plan: PlanHeader,
  options: InstallOptions,
  settings: Settings,
  found: Installation | undefined,
): PlanContext {
  const given = Object.entries(checkConstantContext(options as ConstantContext, 'options'))
  const { argv, src, srcexe, uninstallexe, log, userInfo }: ConstantContext = {
    ...plan.constants,
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  }
  const messages = indexed(overlaid(plan.constants?.messages, options.messages))
  const code: PlanCode = indexed(overlaid(plan.code, options.code))
  const mode = plan.mode ?? found?.mode ?? (isElevated() ? 'admin' : 'user')
  const bitness = plan.bitness ?? osBitness()
  if (onWindows && bitness > osBitness())
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', 'The plan needs 64-bit Windows')
  if (onWindows && mode === 'admin' && !isElevated()) {
    throw failure(settings, 'ERR_ELEVATION_REQUIRED', "Installing in the mode 'admin' needs administrator rights")
  }
  const temporary = new TemporaryFolder()
  const hookContext: PlanContext['hookContext'] = {
    expandConstant: (text) => expand(checkString(text, 'text'), constants, { operation: settings.operation }),
    previous: found,
    components: [],
    tasks: [],
  }
  const constants: ConstantContext = {
    ...{ argv, messages, src, srcexe, uninstallexe, log, userInfo, mode, bitness },
    code: codeForConstants(code, hookContext),
    codePage: plan.codePage,
    groupName: plan.groupName ?? plan.appName,
    get language() {
      return plan.language ?? hookContext.previous?.language
    },
    get tmp() {
      return temporary.use()
    },
  }
  const member = plan.dir === undefined ? 'defaultDir' : 'dir'
  const expandFolder = skipsWindowsParts(plan) ? pathOffWindows : expandLoosely
  const expanded = found?.dir ?? expandFolder(plan[member]!, { settings, constants })
  if (expanded === undefined) {
    const message = `Only Windows has the folder ${quoted(plan[member]!)}. Give the plan a dir`
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', message)
  }
  const dir = found?.dir ?? trimFolder(expanded)
  if (dir === '' || temporary.isUsed)
    throw invalidValue(`plan.${member}`, 'a folder that outlasts the installation', plan[member])
  const root = (constants.app = checkTarget(resolve(dir), { settings, constants }))
  if (plan.dir === undefined) settings.links?.check(root)
  else settings.links?.allow(root)
  const meter = settings.onProgress && new Meter(settings.onProgress)
  return {
    ...{ plan, settings, meter, root, mode, bitness, constants, temporary, code, hookContext },
    ...{ dryRun: settings.dryRun, hasHooks: false, choice: {}, skipped: [] },
    ...{ architecture: plan.architecture, unchecked: new Map() },
  }
}
