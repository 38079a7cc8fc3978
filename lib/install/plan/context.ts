import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { checkConstantContext, type ConstantContext } from '../../constants/context'
import { checkBoolean, failure, invalidValue, onWindows, optional } from '../../core'
import { isElevated, osBitness, type Bitness } from '../../system/os-info'
import { checkSettings, type InstallOptions, type Settings } from '../call'
import { Meter } from '../call/meter'
import { newId, realPathOf, STATE_FOLDER } from '../journal'
import { checkTarget, expandLoosely } from './expand'
import type { PlanHeader } from './header'

/** A checked plan, with all that follows from it and from the options before the folder is looked at. */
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
  /** `{tmp}`. It is made only if a constant has named it, which `usesTemporary` tells. */
  readonly temporary: string
  usesTemporary(): boolean
}

export function contextOf(plan: PlanHeader, options: InstallOptions): PlanContext {
  const settings = checkSettings('install', options)
  const dryRun = optional(options.dryRun, 'options.dryRun', checkBoolean) ?? false
  const given = checkConstantContext(options as ConstantContext, 'options')
  const { argv, messages, code, src, srcexe, uninstallexe, log, userInfo } = given
  const mode = plan.mode ?? (isElevated() ? 'admin' : 'user')
  const bitness = plan.bitness ?? osBitness()
  if (onWindows && bitness > osBitness())
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', 'The plan needs 64-bit Windows')
  if (onWindows && mode === 'admin' && !isElevated()) {
    throw failure(settings, 'ERR_ELEVATION_REQUIRED', "Installing in the mode 'admin' needs administrator rights")
  }
  const temporary = join(realPathOf(tmpdir()), `${STATE_FOLDER}-${newId()}`)
  let isUsed = false
  const constants: ConstantContext = {
    ...{ argv, messages, code, src, srcexe, uninstallexe, log, userInfo, mode, bitness },
    groupName: plan.groupName ?? plan.appName,
    language: plan.language,
    get tmp() {
      isUsed = true
      return temporary
    },
  }
  const dir = expandLoosely(plan.dir, { settings, constants })
  if (dir === '' || isUsed) throw invalidValue('plan.dir', 'a folder that outlasts the installation', plan.dir)
  const root = (constants.app = checkTarget(resolve(dir), { settings, constants }))
  const meter = settings.onProgress && new Meter(settings.onProgress)
  return { plan, settings, meter, root, mode, bitness, dryRun, constants, temporary, usesTemporary: () => isUsed }
}
