// Small scripts, each for directives or habits that the rich script cannot have as well.
const { NAME } = require('./differential-scene')

const KEY = `Software\\${NAME}`
const sources = { one: 'one', 'deep/two': 'two' }
const script = (directives, sections) => ({ directives, sections, sources })

const PLAIN = String.raw`
[Files]
Source: one; DestDir: {app}
[Icons]
Name: {group}\One; Filename: {app}\one
`
const GROUP = { DefaultGroupName: NAME }
const once = (directives, sections = PLAIN, rest = {}) => ({
  steps: [{ script: script({ ...GROUP, ...directives }, sections) }],
  ...rest,
})

const CHOICES = String.raw`
[Languages]
Name: first; MessagesFile: compiler:Default.isl
Name: en; MessagesFile: compiler:Default.isl
[Components]
Name: a; Description: A; Types: full compact
Name: b; Description: B; Types: full
[Tasks]
Name: t; Description: T
Name: u; Description: U; Flags: unchecked
[Files]
Source: one; DestDir: {app}; DestName: {language}; Components: b
Source: one; DestDir: {app}; Tasks: u
[Icons]
Name: {group}\{cm:UninstallProgram,X}; Filename: {app}\one
`

/** Installs with unusual choices, and then again with none. */
function again(outside, directives) {
  const both = script({ ...GROUP, ...directives }, CHOICES)
  const choices = { language: 'en', type: 'compact', tasks: ['u'], dir: `${outside}\\chosen`, group: `${NAME} chosen` }
  return { steps: [{ script: both, ...choices }, { script: both }] }
}

const HABITS = String.raw`
[InstallDelete]
Type: filesandordirs; Name: {app}
Type: files; Name: {app}\*.*
Type: filesandordirs; Name: {group}
[UninstallDelete]
Type: filesandordirs; Name: {app}\
Type: filesandordirs; Name: {app}\{param:none}
Type: dirifempty; Name: {app}
[Components]
Name: twice; Description: A; Types: full
Name: twice; Description: B
[Tasks]
Name: twice; Description: A; Flags: unchecked
Name: twice; Description: B
[Dirs]
Name: {app}
Name: {app}\slash\
Name: {app}/forward/slash
[Files]
Source: .\one; DestDir: {app}\
Source: deep\..\one; DestDir: {app}\.\a\..\b
Source: deep/two; DestDir: {app}\\doubled
Source: deep\*.*; DestDir: "{app}\spaced"
Source: one; DestDir: {app}; DestName: ONE
Source: one; DestDir: {app}\{param:none}
Source: note.exe; DestDir: {app}; Components: twice; Tasks: twice
[Icons]
Name: {group}\Named.lnk; Filename: {app}\one
Name: {group}\Site.url; Filename: https://example.com/; IconFilename: {app}\note.exe
Name: {group}\Bare; Filename: notepad.exe; Parameters: one; WorkingDir: {app}
Name: {group}\Variable; Filename: {win}\notepad.exe; WorkingDir: %USERPROFILE%
Name: {group}\Shell; Filename: {cmd}; Parameters: /K; IconFilename: shell32.dll; IconIndex: 3
Name: {group}\Index; Filename: {app}\note.exe; IconIndex: 1
Name: {group}\System; Filename: {sys}\notepad.exe; WorkingDir: {app}\
Name: {group}\Twice; Filename: {app}\one
Name: {group}\Twice; Filename: {app}\note.exe
[INI]
Filename: {app}\site.url; Section: InternetShortcut; Key: URL; String: https://example.com/
Filename: {app}\a.ini; Section: A; Key: quoted; String: """ a """
Filename: {app}\a.ini; Section: A; Key: {param:none}; String: nameless
Filename: {app}\a.ini; Section: A; Key: valueless
[Registry]
Root: HKCU; Subkey: ${KEY}\; ValueType: string; ValueName: slash; ValueData: 1; Flags: uninsdeletekey
Root: HKCU; Subkey: ${KEY}\\doubled; ValueType: string; ValueName: a\b
Root: HKCU; Subkey: ${KEY}\a/b; ValueName: typeless; ValueData: 1
Root: HKCU; Subkey: ${KEY}\{param:none}; ValueType: none; ValueName: none
Root: HKCR; Subkey: .${NAME}\shell\open\command; ValueType: string; ValueData: "{app}\note.exe %1"
Root: HKCR; Subkey: .${NAME}; Flags: uninsdeletekey
Root: HKLM; Subkey: Software\Microsoft\Windows\CurrentVersion\Run; ValueType: string; ValueName: ${NAME}; ValueData: {app}; Flags: uninsdeletevalue
[Run]
Filename: {app}\note.exe; Parameters: #relative; WorkingDir: ..
Filename: {app}\note.exe; Parameters: #nowhere; WorkingDir: {app}\none
Filename: note.exe; Parameters: #unfound; WorkingDir: {app}
Filename: sub\none.exe
Filename: {param:none}
Filename: {app}\note.exe; Parameters: #verb; Verb: open; Flags: shellexec waituntilterminated
Filename: {app}\one; Parameters: #text
[UninstallRun]
Filename: {app}\note.exe; Parameters: #twice
Filename: {app}\note.exe; Parameters: #between
Filename: {app}\note.exe; Parameters: #twice
Filename: {app}\note.exe; Parameters: #id 1; RunOnceId: id
Filename: {app}\note.exe; Parameters: #id 2; RunOnceId: id
`

/** Entries that build on what an earlier entry has done. */
const CHAINS = String.raw`
[Files]
Source: {app}\one; DestDir: {app}\backup; Flags: external skipifsourcedoesntexist uninsneveruninstall
Source: one; DestDir: {app}
Source: deep\two; DestDir: {tmp}\unpacked
Source: note.exe; DestDir: {tmp}; Flags: deleteafterinstall
Source: {app}\one; DestDir: {app}; DestName: copy; Flags: external
Source: {tmp}\unpacked\*; DestDir: {app}\moved; Flags: external
[INI]
Filename: {app}\a.ini; Section: A; Key: a; String: 1; Flags: uninsdeletesection
[UninstallDelete]
Type: files; Name: {app}\a.ini
[Run]
Filename: {tmp}\note.exe; Parameters: #late; Flags: postinstall
Filename: {tmp}\note.exe; Parameters: #early
`

/** Scenarios by their titles. `outside` is a folder that is not the program's. */
const cases = {
  'no directive but the needed ones': () => once({}, PLAIN.replace('{group}\\One', `{autoprograms}\\${NAME}`)),
  'no [Files]': () => once({}, ''),
  'Uninstallable=no': () => once({ Uninstallable: 'no' }, PLAIN, { uninstalls: false }),
  'CreateUninstallRegKey=no': () => once({ CreateUninstallRegKey: 'no' }),
  'CreateAppDir=no': (outside) =>
    once(
      { CreateAppDir: 'no', UninstallFilesDir: `{commonappdata}\\${NAME}` },
      `[Files]\nSource: one; DestDir: ${outside}\\a`,
      {
        // Each names a folder of its own for its uninstaller's files.
        exempt: [/: (Inno Setup: App Path|InstallLocation)$/, new RegExp(`ProgramData.${NAME}$`)],
      },
    ),
  'CreateAppDir=no and Uninstallable=no': (outside) =>
    once({ CreateAppDir: 'no', Uninstallable: 'no' }, `[Files]\nSource: one; DestDir: ${outside}\\a`, {
      uninstalls: false,
    }),
  'the directives for Installed apps': () =>
    once(
      {
        ...{ AppId: `{{${NAME}}`, AppName: `${NAME} {param:none|X}`, AppVerName: 'Long {{name}', AppVersion: 'v7' },
        ...{
          AppContact: 'Contact',
          AppSupportPhone: '1',
          AppSupportURL: 'a',
          AppUpdatesURL: 'b',
          AppModifyPath: '{app}',
        },
        ...{ UninstallDisplaySize: 123_456, UserInfoPage: 'yes', DefaultUserInfoName: 'Name', DefaultUserInfoOrg: '' },
        AlwaysUsePersonalGroup: 'yes',
      },
      `${PLAIN}[Registry]\nRoot: HKCU; Subkey: ${KEY}; ValueType: string; ValueData: {userinfoname}`,
      { isSizeGiven: true },
    ),
  'no AppId, and a display name': () => once({ AppId: undefined, UninstallDisplayName: '{app}', AppVersion: '3' }),
  'the previous choices': (outside) => again(outside, {}),
  'no use of the previous choices': (outside) => ({
    ...again(outside, {
      UsePreviousGroup: 'no',
      UsePreviousSetupType: 'no',
      UsePreviousTasks: 'no',
      UsePreviousLanguage: 'no',
    }),
  }),
  'UsePreviousAppDir=no': (outside) => ({ ...again(outside, { UsePreviousAppDir: 'no' }), uninstalls: false }),
  'the previous mode': () => {
    const both = script(
      { ...GROUP, DefaultDirName: `{autoappdata}\\${NAME}`, PrivilegesRequiredOverridesAllowed: 'dialog' },
      PLAIN,
    )
    return { steps: [{ script: both, mode: 'user' }, { script: both }] }
  },
  'entries that build on each other': () => ({
    steps: [1, 2].map((one) => ({ script: { ...script({}, CHAINS), sources: { ...sources, one: `${one}` } } })),
  }),
  'a folder from the registry, and names beyond ASCII': () =>
    once({
      DefaultDirName: `{reg:HKCU\\${KEY},Dir|{sd}\\ProgramData\\${NAME} Grüße}\\`,
      AppId: `${NAME} Grüße`,
      AppVersion: undefined,
      AppVerName: 'Grüße',
      DefaultGroupName: `${NAME}\\Grüße\\`,
    }),
  'the loose habits of real scripts': () => once({}, HABITS),
}

/** What every compiler from 5.5 takes. */
const oldScript = (version) =>
  script(
    { ...GROUP, AppVersion: `${version}.0`, DefaultDirName: `{pf}\\${NAME}`, ArchitecturesInstallIn64BitMode: 'x64' },
    String.raw`${CHOICES}
[Files]
Source: note.exe; DestDir: {app}; Permissions: users-modify
Source: deep\*; DestDir: {app}\v${version}; Check: Is64BitInstallMode
[Icons]
Name: {commondesktop}\own-${NAME}; Filename: {app}\note.exe; HotKey: ctrl+f5; Flags: dontcloseonexit
[INI]
Filename: {app}\a.ini; Section: A; Key: version; String: ${version}
[Registry]
Root: HKLM; Subkey: ${KEY}; ValueType: dword; ValueName: version; ValueData: ${version}; Flags: uninsdeletekey
Root: HKLM32; Subkey: ${KEY}; ValueType: binary; ValueName: bytes; ValueData: 00 ff; Flags: uninsdeletevalue
[Run]
Filename: {app}\note.exe; Parameters: "#run ""{app}"""; Flags: runhidden
Filename: {app}\note.exe; Parameters: #late; Flags: postinstall
[UninstallRun]
Filename: {app}\note.exe; Parameters: #undo ${version}; RunOnceId: undo
`,
  )

module.exports = { cases, oldScript }
