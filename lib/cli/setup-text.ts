import type { SetupInfo } from '..'

/** Labelled lines about an installer. What it leaves empty is left out. */
export function describeSetup(setup: SetupInfo): string[][] {
  const names = (items: { name: string }[]): string => items.map(({ name }) => name).join(', ')
  const count = (items: unknown[]): string => (items.length > 0 ? String(items.length) : '')
  const rows = [
    ['Setup data', setup.dataVersion],
    ['Application', setup.appName],
    ['Version', setup.appVersion],
    ['Publisher', setup.publisher],
    ['AppId', setup.appId],
    ['Default folder', setup.defaultDirName],
    ['Architectures', setup.architecturesAllowed],
    ['64-bit mode on', setup.architecturesInstallIn64BitMode],
    ['Privileges', setup.privilegesRequired],
    ['Compression', setup.compression],
    ['Disk slices', setup.diskSpanning ? 'yes' : ''],
    ['Languages', names(setup.languages)],
    ['Components', names(setup.components)],
    ['Tasks', names(setup.tasks)],
    ['Registry entries', count(setup.registry)],
    ['INI entries', count(setup.ini)],
    ['Shortcuts', count(setup.icons)],
    ...setup.run.map(({ filename, parameters }) => ['Runs', `${filename} ${parameters}`.trimEnd()]),
    ['[Code] section', setup.hasCode ? 'yes; what it does is not listed' : ''],
  ]
  return rows.filter(([, text]) => text)
}

const HIDDEN = '(hidden)'

/** A description ends up in logs and bug reports. */
export const withoutPasswords = (setup: SetupInfo): SetupInfo => ({
  ...setup,
  files: setup.files.map((file) => ({
    ...file,
    ...(file.downloadPassword && { downloadPassword: HIDDEN }),
    ...(file.extractArchivePassword && { extractArchivePassword: HIDDEN }),
  })),
})
