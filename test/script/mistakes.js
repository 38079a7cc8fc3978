// Scripts that the compiler refuses. In each, the fault is on the last line, and the pattern fits our message.
const { HEADER } = require('./scripts')

const FILE = 'Source: sample.iss; DestDir: {app}'
const KEY = 'Root: HKCU; Subkey: A'

/** By the section that they follow a minimal `[Setup]` in. */
const BY_SECTION = {
  Setup: [
    ['NoSuch=1', /no directive 'NoSuch'/],
    ['constructor=1', /no directive 'constructor'/],
    ['appname=Again', /AppName is given twice/],
    ['AppPublisher', /Name=Value/],
    ['=1', /Name=Value/],
    ['AppId=', /not a valid AppId/],
    ['AppId={6C1B2F0E}', /no constant '\{6C1B2F0E\}'.*"\{\{"/],
    ['AppId={param:id}\nUsePreviousLanguage=yes', /needs UsePreviousLanguage=no/],
    ['AlwaysRestart=maybe', /'maybe' is not a valid AlwaysRestart/],
    ['DisableDirPage=force', /not a valid DisableDirPage/],
    ['PrivilegesRequired=root', /not a valid PrivilegesRequired/],
    ['PrivilegesRequiredOverridesAllowed=dialog,commandline', /not a valid PrivilegesRequiredOverridesAllowed/],
    ['MinVersion=6.x', /not a valid MinVersion/],
    ['ArchitecturesAllowed=x64 or sparc', /no architecture 'sparc'/],
    ['Compression=lzma/9', /not a valid Compression/],
    ['Encryption=yes', /needs a Password/],
    ['UninstallDisplaySize=0', /not a valid UninstallDisplaySize/],
    ['ExtraDiskSpaceRequired=-1', /not a valid ExtraDiskSpaceRequired/],
    ['Uninstallable=', /not a valid Uninstallable/],
    ['TouchDate=2001-02-29', /not a valid TouchDate/],
    ['TouchTime=24:00', /not a valid TouchTime/],
    ['TimeStampRounding=61', /not a valid TimeStampRounding/],
    ['[Files] ; comment', /not a section's name/],
    ['[/Files]', /not open/],
    ['[/Setup]\nAppPublisher=A', /outside of any section/],
  ],
  Languages: [
    ['Name: pt-br; MessagesFile: compiler:Default.isl', /not a valid Name/],
    ['Name: en', /needs the parameter MessagesFile/],
    ['Name: en; MessagesFile: other:Default.isl', /'other:' is not/],
    [
      'Name: a; MessagesFile: compiler:Default.isl\nName: b; MessagesFile: compiler:Default.isl\n[LangOptions]\nLanguageID=1',
      /whose it is/,
    ],
  ],
  LangOptions: [
    ['NoSuch=1', /no directive 'NoSuch'/],
    ['LanguageName=<12>', /not a valid LanguageName/],
  ],
  Messages: [['de.WelcomeLabel1=A', /no language 'de'/]],
  CustomMessages: [
    ['Default.Name=A', /no language 'Default'/],
    ['A B=1', /cannot be a message's name/],
    ['Alone', /Name=Value/],
  ],
  Types: [['Name: a; Description: A; Flags: iscustom\nName: b; Description: B; Flags: iscustom', /Only one type/]],
  Components: [
    ['Name: a', /needs the parameter Description/],
    ['Name: 1a; Description: A', /cannot be a name/],
    ['Name: Not; Description: A', /cannot be a name/],
    ['Name: a\\b; Description: A', /must follow its parent/],
    ['Name: a; Description: A; Types: typical', /no type 'typical'/],
    ['Name: a; Description: A; Flags: exclusive dontinheritcheck', /do not go together/],
  ],
  Tasks: [['Name: a; Description: A; Components: b', /no component 'b'/]],
  Dirs: [
    ['Name: a; name: b', /Name is given twice/],
    ['Name: a; __proto__: b', /no parameter '__proto__'/],
    ['Name: a; Flags', /Name: Value/],
    ['Name: a; ; Flags:', /no parameter/],
    ['Name: ""', /must not be empty/],
    ['Name: "a', /closing quote/],
    ['Name: "a" b', /in quotes/],
    ['Name: a"b"', /in quotes/],
    ['Name: "a""b"', /must not contain quotes/],
    ['Name: a; Flags: nosuch', /no flag 'nosuch'/],
    ['Name: a; Flags: setntfscompression\tdeleteafterinstall', /no flag/],
    ['Name: a; Attribs: archive', /no attribute 'archive'/],
    ['Name: a; Permissions: users-read', /not a permission/],
    ['Name: a; Permissions: nobody-full', /not a permission/],
    ['Name: a; Tasks: icon', /no task 'icon'/],
    ['Name: a; Languages: en', /no language 'en'/],
    ['Name: a; Languages: default and', /not a valid expression/],
    ['Name: a; Check: IsWin64 IsAdmin', /not a valid Check/],
    ['Name: a; Check: FileExists(name)', /not a valid Check/],
    ["Name: a; Check: FileExists('a)", /not a valid Check/],
    ['Name: a; AfterInstall: not Beep', /not a valid AfterInstall/],
    ['Name: a; MinVersion:', /not a valid MinVersion/],
    ['Name: {App}', /no constant '\{App\}'/],
    ['Name: {app', /lacks its "\}"/],
    ['Name: {olddata}', /no constant/],
    ['Name: {param:a|{nosuch}}', /no constant '\{nosuch\}'/],
    ['Name: {%PATH%}', /two hex digits/],
    ['Name: {reg:HKXX\\A,B}', /must have the form/],
    ['Name: {ini:a.ini,Section}', /must have the form/],
    ['Name: {cm:NoSuch}', /no custom message 'NoSuch'/],
  ],
  Files: [
    ['Source: sample.iss', /needs the parameter DestDir/],
    [`${FILE}; DestName: a\\b`, /DestName must not contain/],
    ['Source: *.iss; DestDir: {app}; DestName: a', /wildcard cannot have a DestName/],
    [`${FILE}; Flags: createallsubdirs`, /needs recursesubdirs/],
    [`${FILE}; Flags: 32bit 64bit`, /do not go together/],
    [`${FILE}; Flags: gacinstall`, /needs StrongAssemblyName/],
    [`${FILE}; ExternalSize: 1`, /needs external/],
    [`${FILE}; CopyMode: sometimes`, /not a valid CopyMode/],
    ['Source: sample.iss; DestDir: {tmp}; Flags: sharedfile', /cannot have the flag sharedfile/],
    ['Source: sample.iss; DestDir: {sys}; DestName: Kernel32.dll', /part of Windows/],
    [`${FILE}; DestName: oleaut32.dll; Flags: regserver`, /only in \{sys\}/],
    ['Source: {nosuch}\\a; DestDir: {app}; Flags: external', /no constant/],
  ],
  Icons: [
    ['Name: Tool; Filename: a', /needs a folder/],
    ['Name: a\\b; Filename: a; HotKey: Ctrl+', /not a valid HotKey/],
    ['Name: a\\b; Filename: a; IconIndex: one', /not a valid IconIndex/],
    ['Name: a\\b; Filename: a; AppUserModelToastActivatorCLSID: 1', /not a valid AppUserModelToast/],
  ],
  INI: [['Filename: a; Section: S; Flags: uninsdeleteentry uninsdeletesection', /do not go together/]],
  Registry: [
    ['Root: HKEY_USERS; Subkey: A', /not a valid Root/],
    ['Root: HKCU; Subkey: \\A', /must not start/],
    [`${KEY}; ValueType: link`, /not a valid ValueType/],
    [`${KEY}; ValueType: dword`, /not a valid ValueData/],
    [`${KEY}; ValueType: dword; ValueData: 4294967296`, /not a valid ValueData/],
    [`${KEY}; ValueType: qword; ValueData: 18446744073709551616`, /not a valid ValueData/],
    [`${KEY}; ValueType: binary; ValueData: 0102`, /not a valid ValueData/],
    [`${KEY}; ValueType: string; ValueData: {break}`, /no constant/],
    [`${KEY}; Flags: uninsdeletevalue uninsdeletekey`, /do not go together/],
    [
      'Root: HKLM; Subkey: System\\CurrentControlSet\\Control\\Session Manager\\Environment; Flags: uninsdeletekey',
      /environment variables/,
    ],
  ],
  InstallDelete: [['Type: folder; Name: a', /not a valid Type/]],
  Run: [
    ['Filename: a; Flags: nowait waituntilidle', /do not go together/],
    ['Filename: a; Flags: shellexec 64bit', /do not go together/],
    ['Filename: a; Flags: postinstall logoutput', /needs runascurrentuser/],
    ['Filename: a; Verb: open', /needs shellexec/],
    ['Filename: a; RunOnceId: A', /no parameter RunOnceId/],
  ],
  UninstallRun: [
    ['Filename: a; Flags: postinstall', /no flag 'postinstall'/],
    ['Filename: a; Description: A', /no parameter Description/],
  ],
}

const MISTAKES = Object.entries(BY_SECTION).flatMap(([section, rows]) =>
  rows.map(([lines, message]) => {
    const script = `${HEADER}[${section}]\n${lines}`
    return { title: `[${section}] ${lines.split('\n').at(-1)}`, script, line: script.split('\n').length, message }
  }),
)

module.exports = { MISTAKES }
