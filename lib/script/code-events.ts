import type { SetupInfo } from './setup-info'

/** The functions of `[Code]` that Setup and its uninstaller call by themselves, sorted. */
// prettier-ignore
export const CODE_EVENTS: readonly string[] = [
  'BackButtonClick', 'CancelButtonClick', 'CheckPassword', 'CheckSerial', 'CurInstallProgressChanged',
  'CurPageChanged', 'CurStepChanged', 'CurUninstallStepChanged', 'DeinitializeSetup', 'DeinitializeUninstall',
  'GetCustomSetupExitCode', 'InitializeSetup', 'InitializeUninstall', 'InitializeUninstallProgressForm',
  'InitializeWizard', 'NeedRestart', 'NextButtonClick', 'PrepareToInstall', 'RegisterExtraCloseApplicationsResources',
  'RegisterPreviousData', 'ShouldSkipPage', 'UninstallNeedRestart', 'UpdateReadyMemo',
]

/** What a `[Code]` section tells without being run. */
export type CodeOutline = Pick<SetupInfo, 'codeEvents' | 'codeFunctions'>

/** `callable` are the names by which Setup can call the `functions`. */
export const outlineOf = (callable: Iterable<string>, functions: Iterable<string>): CodeOutline => ({
  codeEvents: eventsAmong(callable),
  codeFunctions: [...new Set(Array.from(functions, (name) => name.toLowerCase()))]
    .filter((name) => /^\w+$/.test(name))
    .toSorted(),
})

/** The events among these names of functions, which may be in any case. */
function eventsAmong(names: Iterable<string>): string[] {
  const known = new Set(Array.from(names, (name) => name.toLowerCase()))
  return CODE_EVENTS.filter((event) => known.has(event.toLowerCase()))
}
