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

export const APP_ID = 'ExampleApp'

const onWindows = (): boolean => process.platform === 'win32'

/** `{` opens a constant, and a path may hold one. */
export const literal = (text: string): string => text.replaceAll('{', '{{')

export function planFor({ version, payload, payloadOptions, uninstaller }: Packaging): InstallPlan {
  return {
    appId: APP_ID,
    appName: 'Example App',
    appVersion: version,
    publisher: 'Example Publisher',
    // An upgrade goes where the program is, even if Inno Setup installed it.
    defaultDir: '{autopf}/Example App',
    removeObsolete: true,
    allowDowngrade: false,
    payload,
    payloadOptions,
    // An upgrade keeps the choice among these, unless it is given another.
    components: [
      { name: 'main', types: ['full', 'compact', 'custom'], flags: ['fixed'] },
      { name: 'docs', types: ['full'] },
    ],
    tasks: [{ name: 'addtopath' }, { name: 'desktopicon', flags: ['unchecked'] }],
    files: [
      {
        source: '*',
        excludes: ['/settings.ini', '/docs'],
        destDir: '{app}',
        flags: ['recursesubdirs', 'createallsubdirs', 'ignoreversion'],
      },
      {
        source: 'docs/*',
        destDir: '{app}/docs',
        components: 'docs',
        flags: ['recursesubdirs', 'ignoreversion', 'skipifsourcedoesntexist'],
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
    icons: [
      { name: '{autoprograms}/Example App', filename: '{app}/example.exe', check: onWindows },
      { name: '{autodesktop}/Example App', filename: '{app}/example.exe', tasks: 'desktopicon', check: onWindows },
    ],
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
    path: [{ name: '{app}', tasks: 'addtopath', check: onWindows }],
    uninstallCommand: uninstaller && onWindows() ? '"{app}\\uninstall.exe" /UNINSTALL' : undefined,
  }
}
