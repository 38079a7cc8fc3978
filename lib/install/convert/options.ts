import type { ArchiveOptions } from '../../archive'
import { checkConstantContext, type ConstantContext } from '../../constants/context'
import { checkBoolean, checkOneOf, checkPath, checkSignal, optional, optionNames, type AbortOptions } from '../../core'
import { ARCHITECTURES, type Architecture } from '../../script/architectures'
import type { ReadScriptOptions } from '../../script/options'
import { checkChoiceRequest, type ChoiceRequest, type PlanCode } from '../plan'

/** Options of both `planFromScript` and `planFromSetup`. `type`, `components` and `tasks` become the plan's defaults. */
export interface ConvertOptions extends AbortOptions, ChoiceRequest {
  /** Functions for the names in the script's `Check`, `BeforeInstall`, `AfterInstall` and `{code:}`, in any case. */
  code?: PlanCode | undefined
  /** Goes on without the script's events and the functions that `code` lacks. The plan's `skipped` lists them. */
  ignoreCode?: boolean | undefined
  /** A name from `[Languages]`. The default is the installed version's, else the user's, else the first. */
  language?: string | undefined
  /** As Setup's `/ALLUSERS` and `/CURRENTUSER`. The default follows from `PrivilegesRequired`. */
  mode?: 'admin' | 'user' | undefined
  /** The kind of Windows to plan for. The default is this one, and elsewhere x64 if the script allows that. */
  architecture?: Architecture | undefined
  /** What `{param:}` searches for `/name=value`. The default is this process's arguments. */
  argv?: readonly string[] | undefined
  /** The command line for Installed apps, with constants. The default runs this package's `uninstall` command. */
  uninstallCommand?: string | undefined
}

/** Options of `planFromScript`. */
export interface PlanFromScriptOptions extends ConvertOptions, ReadScriptOptions {}

/** Options of `planFromSetup`. Entries go where the installer says, so there is no `strip`. */
export interface PlanFromSetupOptions extends ConvertOptions, Omit<ArchiveOptions, keyof ConvertOptions | 'strip'> {}

export const convertNames = optionNames<ConvertOptions>({
  ...{ signal: true, type: true, components: true, tasks: true, code: true, ignoreCode: true },
  ...{ language: true, mode: true, architecture: true, argv: true, uninstallCommand: true },
})

export interface Converting extends ConvertOptions {
  operation: string
  /** The script or the installer, unless that was given as bytes. */
  path: string | undefined
  code: PlanCode
}

/** The spelling of the options has been checked. */
export function convertingOf(operation: string, path: string | undefined, options: ConvertOptions): Converting {
  const { code, argv, language, mode } = options
  checkConstantContext({ code, argv, language, mode } as ConstantContext, 'options')
  return {
    ...{ operation, path, language, mode, argv: argv && [...argv], code: { ...code } },
    ...checkChoiceRequest(options),
    signal: checkSignal(options.signal),
    ignoreCode: optional(options.ignoreCode, 'options.ignoreCode', checkBoolean),
    uninstallCommand: optional(options.uninstallCommand, 'options.uninstallCommand', checkPath),
    architecture: optional(options.architecture, 'options.architecture', (value, name) =>
      checkOneOf(value, name, ARCHITECTURES),
    ),
  }
}
