import type { InstallPlan } from 'inno-native'

/** Where the program's files come from, and how it is removed again. */
export interface Packaging {
  version: string
  /** An archive of the program's folder. */
  payload: string
  payloadOptions?: InstallPlan['payloadOptions']
  /** An executable that runs this installer. It is installed as the uninstaller. */
  uninstaller?: string
}

const onWindows = (): boolean => process.platform === 'win32'

/** `{` opens a constant, and a path may hold one. */
const literal = (text: string): string => text.replaceAll('{', '{{')

export function planFor({ version, payload, payloadOptions, uninstaller }: Packaging, mode?: 'user'): InstallPlan {
  const command = '"{app}\\uninstall.exe" /UNINSTALL'
  return {
    appId: 'ExampleApp',
    appName: 'Example App',
    appVersion: version,
    publisher: 'Example Publisher',
    dir: '{param:DIR|{autopf}/Example App}',
    mode,
    payload,
    payloadOptions,
    files: [
      {
        source: '*',
        excludes: ['/settings.ini'],
        destDir: '{app}',
        flags: ['recursesubdirs', 'createallsubdirs', 'ignoreversion'],
      },
      // The user's settings outlive an upgrade.
      { source: 'settings.ini', destDir: '{app}', flags: ['onlyifdoesntexist', 'skipifsourcedoesntexist'] },
      ...(uninstaller
        ? [
            {
              source: literal(uninstaller),
              destDir: '{app}',
              destName: 'uninstall.exe',
              flags: ['external', 'ignoreversion'] as const,
            },
          ]
        : []),
    ],
    ini: [{ filename: '{app}/settings.ini', section: 'Setup', key: 'Version', value: literal(version) }],
    uninstallDelete: [{ type: 'filesandordirs', name: '{app}/cache' }],
    icons: [{ name: '{autoprograms}/Example App', filename: '{app}/example.exe', check: onWindows }],
    registry: [
      { key: 'HKA\\Software\\Example Publisher', flags: ['uninsdeletekeyifempty'], check: onWindows },
      {
        key: 'HKA\\Software\\Example Publisher\\Example App',
        name: 'Path',
        data: '{app}',
        flags: ['uninsdeletekey'],
        check: onWindows,
      },
    ],
    path: [{ name: '{app}', check: onWindows }],
    uninstallCommand: uninstaller && onWindows() ? command : undefined,
  }
}
