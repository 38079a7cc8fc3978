// A script with every directive, parameter and flag that matters to installing, and the files that it names.
const { utimesSync } = require('node:fs')
const { join } = require('node:path')
const iconv = require('iconv-lite')
const { writeSources } = require('../support/iscc')
const { buildVersionedPe } = require('../support/pe')

const SOURCES = {
  'a.txt': 'a',
  'B.txt': 'bb',
  'odd.txt': 'odd',
  'touched.txt': 'touched',
  'library.dll': buildVersionedPe({ fileVersion: '1.2.3.4' }),
  'unasked.dll': buildVersionedPe({ fileVersion: '2.0.0.0' }),
  'license.txt': 'Lizenz für alle',
  'before.txt': Buffer.from('\uFEFFVorher', 'utf16le'),
  'after.rtf': '{\\rtf1 After}',
  'russian.txt': iconv.encode('Лицензия', 'cp1251'),
  'first.isl': iconv.encode('[LangOptions]\nLanguageName=Я<0437>ык\n[CustomMessages]\nOwn=Своё%n%%n\nBoth=1', 'cp1251'),
  'second.isl': '[LangOptions]\nLanguageID=$0419\nLanguageCodePage=1251\n#include "included.isl"\n',
  'included.isl': '[CustomMessages]\nboth=2 {#NotExpanded} \\\nNext=line',
  'third.isl': '#preproc ispp\n#define Three 1 + 2\n[CustomMessages]\nThree={#Three}',
  ...Object.fromEntries(
    [
      'z.c',
      'a.h',
      '_x.c',
      'Z0',
      'größe {1}.c',
      'a/b.c',
      'a/z/a.h',
      'a b/c.h',
      'ab/a.txt',
      'ab/deep/A.TXT',
      'obj/x.o',
      'a/obj/y.c',
      'only/in/x.o',
    ].map((name) => [`tree/${name}`, name]),
  ),
}

function writeEverything(folder) {
  writeSources(folder, SOURCES)
  utimesSync(join(folder, 'odd.txt'), 1_600_000_003.5, 1_600_000_003.5)
}

const EVERYTHING = String.raw`; A comment before the first section
[setup]
  AppName = "Größe ""日本"""
appversion=1.2.3
AppVerName={cm:NameAndVersion,Sample,{param:v|1%2c2}}
AppId={{6C1B2F0E-0000-4000-8000-00000000A11D}
AppPublisher=Publisher ; not a comment
AppPublisherURL=https://publisher.example
AppSupportURL=https://support.example
AppSupportPhone=555
AppUpdatesURL=https://updates.example
AppCopyright=© Someone
AppContact={%MAIL|none}
AppComments={reg:HKLM64\Software\A%2cB,Name|{ini:{win}\a.ini,S,K|{drive:{src}}}}
AppReadmeFile={app}\readme.txt
AppModifyPath="{app}\modify.exe" /m
AppMutex=" One,Global\Two "
SetupMutex=Three
DefaultDirName={pf}\Sample
DefaultGroupName=Group
UninstallFilesDir={app}\uninstall
UninstallDisplayName={code:Text|a}
UninstallDisplayIcon={app}\a.exe,1
UninstallDisplaySize=$100000000
Uninstallable=not Always
CreateUninstallRegKey=False
ChangesEnvironment=1
ChangesAssociations=IsWin64
UsePreviousAppDir=0
UsePreviousGroup=TRUE
UsePreviousSetupType=no
UsePreviousTasks=no
UsePreviousUserInfo=no
UsePreviousLanguage=no
UsePreviousPrivileges=no
AlwaysRestart=yes
AlwaysUsePersonalGroup=yes
RestartIfNeededByRun=no
UninstallRestartComputer=yes
UserInfoPage=yes
DefaultUserInfoName=Name
DefaultUserInfoOrg=
DefaultUserInfoSerial=1-2
LanguageDetectionMethod=Locale
ArchitecturesAllowed=X64Compatible and not arm64
ArchitecturesInstallIn64BitMode=x64 arm64
PrivilegesRequired=Lowest
PrivilegesRequiredOverridesAllowed=dialog
ExtraDiskSpaceRequired=5000000000
MinVersion=0,6.02
OnlyBelowVersion=99.1.2sp3
Compression=ZIP/1
InternalCompressLevel=none
Password=secret
LicenseFile=license.txt
InfoBeforeFile=before.txt
InfoAfterFile=after.rtf
[/Setup]

[_Editor]
What an editor keeps here is nobody's business.

[Setup]
TouchDate=2001-2-3
TouchTime=4:05:07
WindowVisible=obsolete

[Languages]
Name: en; MessagesFile: "compiler:Default.isl"; InfoAfterFile: after.rtf
Name: He; MessagesFile: "compiler:Languages\Hebrew.isl"; InfoBeforeFile: before.txt
Name: ru; MessagesFile: "compiler:Default.isl, first.isl,second.isl,third.isl"; LicenseFile: russian.txt
[LangOptions]
en.LanguageName=Plain English
ru.RightToLeft=yes
DialogFontSize=9
[Messages]
en.WelcomeLabel1=Hello
NoSuchMessage=Ignored
[CustomMessages]
He.Greeting= Shalom ${''}
en.Greeting="Hello"%n%1
LaunchProgram=Go
ru.launchprogram=Иди
Empty=

[Types]
Name: Full; Description: "Everything, {cm:greeting}"; Languages: en he
Name: "custom"; Description: Custom; Flags: iscustom; Check: Always; MinVersion: 10; OnlyBelowVersion: 11.0
[Components]
Name: Main; Description: Main; Types: FULL  custom; Flags: restart fixed
Name: main/Help; Description: Help; Types: full; ExtraDiskSpaceRequired: $7B; Flags: exclusive checkablealone
Name: main\help\_x1; Description: Extra; Flags: dontinheritcheck disablenouninstallwarning; Languages: not ru
[Tasks]
Name: Icon; Description: {cm:CreateDesktopIcon}; GroupDescription: Icons; Components: Main/help; Flags: checkedonce unchecked restart
Name: icon/all; Description: All; Flags: exclusive; Check: Takes('it''s', 1, True)
Name: icon/own; Description: Own; Flags: dontinheritcheck checkablealone

[Dirs]
Name: {app}\logs; Permissions: Users-Modify admins-full authusers-readexec creatorowner-full everyone-full guests-full iisiusrs-full networkservice-full powerusers-full service-full system-full
Name: "{app}\a;b" ; Attribs: hidden readonly system notcontentindexed; Flags: unsetntfscompression uninsalwaysuninstall deleteafterinstall;
Name: {userappdata}\{{x}; Flags: setntfscompression uninsneveruninstall; Components: " (main or main/help) and not main\help\_x1 "; Tasks: icon icon/all; Languages: EN; Check: not (Always and Takes(ExpandConstant('{app}'), 2, false)); BeforeInstall: Nothing; AfterInstall: Nothing(); MinVersion: 4.1,0; OnlyBelowVersion: 0,0

[Files]
Source: A.TXT; DestDir: {app}\; Flags: isreadme; Tasks: icon; AfterInstall: Nothing
Source: b.txt; DestDir: {app}/sub/; DestName: {{{language}.txt; Flags: isreadme confirmoverwrite uninsneveruninstall restartreplace comparetimestamp overwritereadonly onlyifdestfileexists
Source: odd.txt; DestDir: {tmp}; Attribs: readonly; Permissions: users-readexec
Source: odd.txt; DestDir: {tmp}\below; Flags: nocompression dontverifychecksum noencryption solidbreak
Source: odd.txt; Flags: dontcopy
Source: odd.txt; DestDir: {app}; Flags: deleteafterinstall setntfscompression 32bit
Source: touched.txt; DestDir: {app}; CopyMode: normal
Source: touched.txt; DestDir: {app}; CopyMode: AlwaysOverwrite; Flags: touch
Source: a.txt; DestDir: {app}; CopyMode: alwaysskipifsameorolder; Flags: unsetntfscompression 64bit
Source: a.txt; DestDir: {app}; CopyMode: onlyifdoesntexist
Source: a.txt; DestDir: {app}; CopyMode: dontcopy
Source: library.dll; DestDir: {app}; Flags: ignoreversion
Source: library.dll; DestDir: {sys}; Flags: regserver regtypelib noregerror sharedfile uninsnosharedfileprompt uninsrestartdelete uninsremovereadonly promptifolder replacesameversion
Source: unasked.dll; DestDir: {sys}; DestName: user32.dll; Flags: ignoreversion allowunsafefiles gacinstall; StrongAssemblyName: "A, Version=1"
Source: a.txt; DestDir: {fonts}; FontInstall: Plain; Flags: onlyifdoesntexist
Source: a.txt; DestDir: {autofonts}; FontInstall: Other; Flags: fontisnttruetype
Source: missing.txt; DestDir: {app}; Flags: skipifsourcedoesntexist
Source: missing\*; DestDir: {app}; Flags: skipifsourcedoesntexist recursesubdirs
Source: tree\*; DestDir: {app}\flat
Source: tree\*.*; DestDir: {app}\all; Flags: recursesubdirs
Source: tree\*; DestDir: {app}\some; Excludes: "*.O, \obj,a\z\*,a/b.c,ab\"; Flags: recursesubdirs createallsubdirs; Components: main; BeforeInstall: Nothing
Source: tree\?.?; DestDir: {app}\extension; Flags: recursesubdirs sortfilesbyextension
Source: tree\*; DestDir: {app}\name; Flags: recursesubdirs sortfilesbyname
Source: tree\*; DestDir: {app}\both; Flags: recursesubdirs sortfilesbyname sortfilesbyextension
Source: tree\a.Txt; DestDir: {app}\named; Flags: recursesubdirs
Source: tree\a.h; DestDir: {app}\renamed; DestName: new.h; Flags: recursesubdirs
Source: tree\*.none; DestDir: {app}\folders; Flags: recursesubdirs createallsubdirs
Source: tree\*.h; Flags: recursesubdirs createallsubdirs dontcopy
Source: compiler:Default.isl; DestDir: {app}
Source: {src}\outside.txt; DestDir: {app}; ExternalSize: 77; Flags: external skipifsourcedoesntexist
Source: {src}\outside.txt; DestDir: {app}; DestName: inside.txt; Flags: external isreadme
Source: {src}\data\*; DestDir: {app}\data; Flags: external recursesubdirs createallsubdirs

[Icons]
Name: {group}\Tool; Filename: {app}\a.exe; Parameters: """a b"" -h"; WorkingDir: {app}; IconFilename: {app}\a.ico; IconIndex: -2; Comment: Runs; HotKey: ctrl+alt+k; AppUserModelID: A.B; AppUserModelToastActivatorCLSID: 6c1b2f0e-0001-4002-8003-00000000a11d; Flags: closeonexit runmaximized preventpinning excludefromshowinnewinstall
Name: {autodesktop}\Batch; Filename: {app}\a.bat; IconIndex: $10; HotKey: Shift+^F12; Flags: runmaximized runminimized closeonexit dontcloseonexit useapppaths createonlyiffileexists uninsneveruninstall
Name: {group}\{cm:UninstallProgram,Sample}; Filename: {uninstallexe}; HotKey: Alt+PgDn
Name: {group}\Web; Filename: https://example.com/; HotKey: Ctrl+Alt+5

[INI]
Filename: {app}\a.ini; Section: S; Key: K; String: " V "; Flags: uninsdeleteentry createkeyifdoesntexist uninsdeletesectionifempty
Filename: ""; Section: T; Flags: uninsdeletesection
Filename: a.ini; Section: T; Key: Empty; String:

[Registry]
Root: hka; Subkey: Software\Sample; Flags: uninsdeletekeyifempty; ValueData: dropped
Root: HKCU; Subkey: Software\Sample; ValueName: Path; ValueType: ExpandSZ; ValueData: "{olddata};{app}"; Flags: preservestringtype uninsdeletekey deletekey
Root: HKLM64; Subkey: Software\Sample\; ValueName: Bytes; ValueType: binary; ValueData: 00  7f 80 9F ff; Flags: dontcreatekey noerror uninsclearvalue
Root: HKCR32; Subkey: .sample; ValueType: qword; ValueData: $FFFFFFFFFFFFFFFF; Permissions: everyone-read users-modify admins-full
Root: HKU; Subkey: .DEFAULT; ValueType: multisz; ValueData: a{break}b; Flags: deletevalue uninsdeletevalue createvalueifdoesntexist
Root: HKCC; Subkey: A; ValueType: string
Root: HKA32; Subkey: A; ValueType: binary
Root: HKA64; Subkey: A; ValueType: none; ValueName: Gone; Flags: deletevalue
${[
  '0',
  '255',
  '$ff',
  '0xAbC',
  '" 7 "',
  '-1',
  '+5',
  '2147483648',
  '4294967295',
  '4294967297',
  '-4294967295',
  '$1FFFFFFF0',
  '$FFFFFFFF',
  '{code:Text}',
]
  .map((data) => `Root: HKCU; Subkey: A; ValueType: dword; ValueData: ${data}`)
  .join('\n')}

[InstallDelete]
Type: FilesAndOrDirs; Name: {app}\old
Type: files; Name: {app}\*.log; Tasks: not icon
[UninstallDelete]
Type: dirifempty; Name: {app}; OnlyBelowVersion: 0,99.0

[Run]
Filename: {app}\a.exe; Parameters: "a ""b"""; WorkingDir: {app}; Description: Start; StatusMsg: Starting; Flags: 64bit runhidden skipifsilent nowait postinstall unchecked
Filename: {app}\readme.txt; Verb: open; Flags: shellexec skipifdoesntexist runhidden runmaximized
Filename: {app}\a.bat; Flags: showcheckbox runascurrentuser logoutput dontlogparameters 32bit hidewizard skipifnotsilent
Filename: a.msi; Flags: shellexec waituntilterminated runasoriginaluser runminimized
[UninstallRun]
Filename: {app}\a.exe; RunOnceId: Undo; StatusMsg: Undoing; Flags: waituntilidle runascurrentuser

[Code]
function Always: Boolean; begin Result := True; end;
function Takes(A: String; B: Integer; C: Boolean): Boolean; begin Result := C; end;
function Text(A: String): String; begin Result := A; end;
procedure Nothing; begin end;
function initializesetup: Boolean; begin Result := True
; end;
`

module.exports = { EVERYTHING, writeEverything }
