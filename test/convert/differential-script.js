// One script in two versions, with most of what a silent Setup acts on.
const { appendFileSync } = require('node:fs')
const { join } = require('node:path')
const { writeTree } = require('../install/support')
const { NAME } = require('./differential-scene')

const KEY = `Software\\${NAME}`

const choices = (version) => String.raw`
[Languages]
Name: en; MessagesFile: compiler:Default.isl
Name: other; MessagesFile: compiler:Default.isl,other.isl
[CustomMessages]
Greeting=Hello %1%n100%%
other.Farewell=Tschüss
en.Farewell=Bye
[Types]
Name: old; Description: Old; OnlyBelowVersion: 6.2
Name: usual; Description: Usual
Name: full; Description: Full
Name: custom; Description: Custom; Flags: iscustom
[Components]
Name: main; Description: Main; Types: usual full custom; Flags: fixed
Name: help; Description: Help; Types: usual full
Name: help\en; Description: English; Types: usual full; Languages: en
Name: help\other; Description: Other; Types: full; Languages: other
Name: extra; Description: Extra; Types: full
Name: never; Description: Never; Types: usual full; Check: not IsWin64
${version === 2 ? 'Name: added; Description: Added; Types: usual full' : ''}
[Tasks]
Name: menu; Description: Menu
Name: desktop; Description: Desktop; Flags: unchecked
Name: once; Description: Once; Flags: checkedonce
Name: link; Description: Link; Components: main
Name: link\a; Description: A; Flags: exclusive unchecked
Name: link\b; Description: B; Flags: exclusive
Name: plugin; Description: Plug-in; Components: extra
`

const files = (version, outside) => String.raw`
[InstallDelete]
Type: files; Name: ${outside}\*.old
Type: filesandordirs; Name: {app}\only1
[UninstallDelete]
Type: files; Name: ${outside}\*.log
Type: filesandordirs; Name: ${outside}\cache
[Dirs]
Name: {app}\empty\deep
Name: {app}\granted; Permissions: users-modify
Name: {app}\hidden; Attribs: hidden
Name: {autoappdata}\own-${NAME}; Flags: uninsneveruninstall
[Files]
Source: note.exe; DestDir: {app}; Components: main
Source: fail.exe; DestDir: {app}
Source: note.exe; DestDir: {tmp}; DestName: brief.exe
Source: note.exe; DestDir: {app}; DestName: passing.exe; Flags: deleteafterinstall
Source: relay.bat; DestDir: {app}\bin
Source: tree\*; DestDir: {app}; Excludes: *.pdb; Flags: recursesubdirs createallsubdirs ignoreversion
Source: one; DestName: unseen; Flags: dontcopy
Source: one; DestDir: {app}; DestName: readme.txt; Flags: isreadme
Source: one; DestDir: {app}; DestName: touched; Flags: touch
Source: one; DestDir: {app}; DestName: first; Flags: onlyifdoesntexist
Source: one; DestDir: {app}; DestName: locked; Attribs: readonly hidden; Flags: overwritereadonly uninsremovereadonly
Source: one; DestDir: {app}; DestName: granted.txt; Permissions: everyone-modify
Source: one; DestDir: {app}; DestName: {cm:Farewell} {{1}.txt
Source: one; DestDir: {app}; DestName: same; Check: Is64BitInstallMode
Source: two; DestDir: {app}; DestName: same; Check: not Is64BitInstallMode
Source: one; DestDir: {app}; DestName: twice
Source: two; DestDir: {app}; DestName: twice
Source: one; DestDir: {app}; DestName: twice-kept
Source: two; DestDir: {app}; DestName: twice-kept; Flags: onlyifdoesntexist
Source: one; DestDir: {app}; DestName: spoken; Languages: en
Source: two; DestDir: {app}; DestName: spoken; Languages: other
Source: one; DestDir: {sys}; DestName: ${NAME}.dll; Check: IsAdminInstallMode; Flags: sharedfile uninsnosharedfileprompt
Source: {src}\two; DestDir: {app}\external; Flags: external
Source: {src}\tree\*.pdb; DestDir: {app}\external; Flags: external recursesubdirs
Source: {src}\none; DestDir: {app}\external; Flags: external skipifsourcedoesntexist
Source: one; DestDir: {app}\{code:Folder|x}; Check: Wanted('yes', ${version}) and not Wanted('no', 0); BeforeInstall: Note('before {app}'); AfterInstall: Note('after')
Source: one; DestDir: {app}; DestName: unwanted; Check: Wanted('no', 1); BeforeInstall: Note('never')
`

const conditions = [
  ...['main', 'help', 'help\\en', 'help\\other', 'extra', 'never', 'help and not extra'].map(
    (name) => `Components: ${name}`,
  ),
  ...['menu', 'desktop', 'once', 'link\\a', 'link\\b', 'plugin', 'desktop or plugin'].map((name) => `Tasks: ${name}`),
  ...['en', 'not en'].map((name) => `Languages: ${name}`),
  ...['6.1sp1', '10.0.10240', '99.0'].flatMap((version) => [`MinVersion: ${version}`, `OnlyBelowVersion: ${version}`]),
  ...['IsWin64', 'IsAdmin', 'IsAdminInstallMode', 'IsX64Compatible', 'IsArm64', 'WizardSilent'].map(
    (name) => `Check: ${name}`,
  ),
  String.raw`Check: FileExists(ExpandConstant('{sys}\kernel32.dll')) and not DirExists(ExpandConstant('{win}\none'))`,
  "Check: WizardIsTaskSelected('desktop') or WizardIsComponentSelected('extra')",
]

// prettier-ignore
const constants = [
  '{app}', '{group}', '{groupname}', '{language}', '{sys}', '{commonpf}', '{commoncf}', '{autodesktop}', '{src}',
  '{cm:Greeting,{app}}', '{cm:Farewell}', '{cm:UninstallProgram,X}', '{param:Colour|none}', '{code:Folder|{language}}',
]

const value = (name, type, data, rest = '') =>
  `Root: HKA; Subkey: ${KEY}\\App; ValueType: ${type}; ValueName: "${name.replaceAll('{', '{{')}"; ValueData: "${data}"; ${rest}`

const settings = (version, outside) => String.raw`
[Icons]
Name: {group}\App; Filename: {app}\note.exe; Parameters: "a  ""b c"" {app}"; Comment: {cm:Farewell}; HotKey: ctrl+alt+k; IconFilename: {app}\fail.exe; IconIndex: 2; Flags: runmaximized closeonexit
Name: {group}\Tools\Folder; Filename: {app}; WorkingDir: {win}; Tasks: menu; Flags: runminimized
Name: {group}\Site; Filename: https://example.com/?a=1
Name: {group}\None; Filename: {app}\none.exe; Flags: createonlyiffileexists
Name: {group}\Uninstall; Filename: {uninstallexe}
Name: {autodesktop}\own-${NAME}; Filename: {app}\note.exe; Tasks: desktop; AppUserModelID: A.B
[INI]
Filename: ${outside}\user.ini; Section: Theirs; Key: added; String: {app} ${version}; Flags: uninsdeleteentry
Filename: ${outside}\user.ini; Section: Ours; Key: first; String: ${version}; Flags: createkeyifdoesntexist
Filename: ${outside}\user.ini; Section: Ours; Flags: uninsdeletesection
Filename: ${NAME}.ini; Section: Relative; Key: empty; String: ""
[Registry]
Root: HKA; Subkey: ${KEY}; Flags: uninsdeletekeyifempty
Root: HKA; Subkey: ${KEY}\App; Flags: deletekey uninsdeletekey
Root: HKA; Subkey: ${KEY}\App\granted; Permissions: users-modify service-read
Root: HKLM32; Subkey: ${KEY}\View; ValueType: dword; ValueName: bits; ValueData: 32; Check: IsAdminInstallMode
Root: HKLM64; Subkey: ${KEY}\View; ValueType: dword; ValueName: bits; ValueData: 64; Check: IsAdminInstallMode
Root: HKA; Subkey: Software\Classes\.${NAME}; ValueType: string; ValueData: """{app}\note.exe"" ""%1"""; Flags: uninsdeletekey
Root: HKCU; Subkey: ${KEY}\Kept; ValueType: expandsz; ValueName: grown; ValueData: "{olddata};%A%${version}"
${conditions.map((condition) => value(condition, 'dword', 1, condition)).join('\n')}
${constants.map((constant) => value(constant, 'string', constant)).join('\n')}
${['string', 'expandsz', 'multisz', 'binary'].map((type) => value(`empty ${type}`, type, '')).join('\n')}
${['$fF', '0x10', '-2', '4294967295', ' 7 ', '{param:none|-9}'].map((data) => value(`dword ${data}`, 'dword', data)).join('\n')}
${['$FFFFFFFFFFFFFFFF', '18446744073709551615', '{param:none|$10}'].map((data) => value(`qword ${data}`, 'qword', data)).join('\n')}
${value('bytes', 'binary', '00 7b ff')}
${value('list', 'multisz', 'a{break}{app}')}
`

const programs = (version) => String.raw`
[Run]
Filename: {app}\note.exe; Parameters: "#raw  ""a  b"" \"" ^& %PATH% {app}\"
Filename: {app}\note.exe; Parameters: #late; Flags: postinstall runascurrentuser
Filename: {app}\note.exe
Filename: {app}\note; Parameters: #bare; WorkingDir: {app}\bin; Flags: runminimized
Filename: {app}\fail.exe; Parameters: #fails
Filename: {app}\none.exe; Parameters: #missing
Filename: {app}\none.exe; Parameters: #skipped; Flags: skipifdoesntexist
Filename: {app}\bin\relay.bat; Parameters: "#batch ""a b"""; Flags: runhidden
Filename: relay.bat; Parameters: #relative; WorkingDir: {app}\bin; Flags: runhidden
Filename: cmd; Parameters: "/C """"{app}\note.exe"" #cmd %PROCESSOR_ARCHITECTURE%"""; WorkingDir: {app}; Flags: runhidden
Filename: {app}\note.exe; Parameters: #shell; Flags: shellexec waituntilterminated runmaximized
Filename: {tmp}\brief.exe; Parameters: #tmp
Filename: {app}\passing.exe; Parameters: #passing
Filename: {app}\note.exe; Parameters: #loud; Flags: skipifsilent
Filename: {app}\note.exe; Parameters: #silent; Flags: skipifnotsilent
Filename: {app}\note.exe; Parameters: #offered; Flags: postinstall skipifsilent nowait
Filename: {app}\note.exe; Parameters: #unchecked; Flags: postinstall unchecked
Filename: {app}\note.exe; Parameters: #task; Tasks: desktop
[UninstallRun]
Filename: {app}\note.exe; Parameters: #once ${version}; RunOnceId: once
Filename: {app}\fail.exe; Parameters: #fails; RunOnceId: fails
Filename: {app}\none.exe; RunOnceId: missing
Filename: {app}\bin\relay.bat; Parameters: #only${version}; RunOnceId: only${version}; Flags: runhidden
`

const pascal = (outside) => String.raw`
[Code]
function Wanted(Word: String; Number: Integer): Boolean;
begin Result := (Word = 'yes') and (Number > 0); end;
function Folder(Param: String): String;
begin Result := 'coded-' + Param; end;
procedure Note(Text: String);
begin SaveStringToFile('${outside}\notes.txt', ExpandConstant(Text) + ';', True); end;
`

/** What the script's [Code] does. */
const codeFor = (outside) => ({
  Wanted: (word, number) => word === 'yes' && number > 0,
  Folder: (parameter) => `coded-${parameter}`,
  Note(text, { expandConstant }) {
    appendFileSync(join(outside, 'notes.txt'), `${expandConstant(text)};`)
  },
})

/** `outside` is a folder that is not the program's. */
const richScript = (version, outside, directives) => ({
  directives: {
    AppVersion: `${version}.5.1`,
    AppPublisher: 'Publisher {{1}',
    AppPublisherURL: 'https://example.com/',
    AppComments: '{cm:Farewell}',
    AppReadmeFile: '{app}\\readme.txt',
    DefaultDirName: `{autopf}\\${NAME}\\Version ${version}`,
    DefaultGroupName: `${NAME}\\Group ${version}`,
    UninstallDisplayIcon: '{app}\\note.exe,0',
    ArchitecturesInstallIn64BitMode: 'x64compatible',
    TouchDate: '2021-03-04',
    TouchTime: '05:06',
    ...directives,
  },
  sources: {
    one: `one ${version}`,
    two: `two ${version}`,
    'relay.bat': '@"%~dp0..\\note.exe" %* %PROCESSOR_ARCHITECTURE%\r\n',
    'other.isl': '[LangOptions]\r\nLanguageID=$0407\r\n[CustomMessages]\r\nGreeting=Hallo %1\r\n',
    'tree/Grüße {a}.txt': `${version}`,
    'tree/sub/debug.pdb': '',
    [`tree/only${version}/a.txt`]: '',
  },
  sections:
    choices(version) + files(version, outside) + settings(version, outside) + programs(version) + pascal(outside),
})

/** Installs version 1 and then version 2, each with its choices. */
const richScenario = (outside, directives, choicesByVersion) => ({
  steps: choicesByVersion.map((chosen, index) => ({ script: richScript(index + 1, outside, directives), ...chosen })),
  code: codeFor(outside),
  prepare: () => writeTree(outside, { 'a.old': '', 'b.old/a': '', 'user.ini': '[Theirs]\r\nold=0\r\n' }),
  use: () => writeTree(outside, { 'a.log': '', 'cache/deep/a': '' }),
})

module.exports = { richScenario }
