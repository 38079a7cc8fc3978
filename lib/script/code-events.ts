/** The functions of `[Code]` that Setup and its uninstaller call by themselves, sorted. */
// prettier-ignore
export const CODE_EVENTS: readonly string[] = [
  'BackButtonClick', 'CancelButtonClick', 'CheckPassword', 'CheckSerial', 'CurInstallProgressChanged',
  'CurPageChanged', 'CurStepChanged', 'CurUninstallStepChanged', 'DeinitializeSetup', 'DeinitializeUninstall',
  'GetCustomSetupExitCode', 'InitializeSetup', 'InitializeUninstall', 'InitializeUninstallProgressForm',
  'InitializeWizard', 'NeedRestart', 'NextButtonClick', 'PrepareToInstall', 'RegisterExtraCloseApplicationsResources',
  'RegisterPreviousData', 'ShouldSkipPage', 'UninstallNeedRestart', 'UpdateReadyMemo',
]

/** The events among these names of functions, which may be in any case. */
export function eventsAmong(names: Iterable<string>): string[] {
  const known = new Set(Array.from(names, (name) => name.toLowerCase()))
  return CODE_EVENTS.filter((event) => known.has(event.toLowerCase()))
}
