// [Code] sections that are hard to find the events of, and the comparison with a real compiler and its Setup.
const assert = require('node:assert/strict')
const { readFileSync } = require('node:fs')
const { outlineOfSource } = require('../../dist/script/pascal')
const { like, setupOf } = require('../support/inno')
const { compile, runSetup } = require('../support/iscc')

const linesOf = (code) => code.split('\n').map((text, index) => ({ path: 'sample.iss', line: index + 1, text }))

/** Each handler appends to the file that `/Trace=` names. */
const FOR_ALL = `
type
  TPair = record A: Integer; B: array[1..3] of String; end;
  TMany = array of TPair;
  TLetters = set of Byte;
  TCallback = function(A: Integer; B: String): Boolean;
  IThing = interface(IUnknown)
    '{00000000-0000-0000-C000-000000000047}'
    procedure Other;
    procedure InitializeUninstallProgressForm;
  end;
var
  CheckSerial: TMany; Letters: TLetters; Callback: TCallback; Thing: IThing; List: TStringList; Big: Int64;
function NeedRestart: Boolean; external 'GetTickCount@kernel32.dll stdcall';
procedure Trace(Text: String);
begin
  SaveStringToFile(ExpandConstant('{param:Trace}'), Text + ' ', True);
end;
procedure deinitializeSETUP; forward;
{ it's
  function CheckPassword(Password: String): Boolean; }
(* { ; procedure CurPageChanged(Id: Integer); *)
// ; procedure RegisterPreviousData(Key: Integer); {
function InitializeSetupLater: Boolean;
begin
  Result := 'it''s { (* // ; procedure InitializeWizard;' = 'UpdateReadyMemo';
  SetArrayLength(CheckSerial, 1); Letters := [1]; Callback := nil; Thing := nil; List := nil; Big := 1;
end;
(*) procedure { between }
  CurStepChanged(Step: TSetupStep);
begin
  if Step = ssDone then Trace('CurStepChanged');
end;
procedure DeinitializeSetup;
begin
  Trace('DeinitializeSetup');
end;
`

const ATTRIBUTES = `
const Start = 'Get' + #67'ustom'; Whole = (Start + #$53) + 'etup';
<EVENT('initializesetup')>
function First: Boolean; begin Trace('InitializeSetup'); Result := True; end;
<event(Whole + 'ExitCode')> function Second: Integer; forward;
procedure Third; forward;
function Second: Integer; begin Trace('GetCustomSetupExitCode'); Result := 0; end;
<event('InitializeWizard')> procedure Third; begin Trace('InitializeWizard'); end;
// <event('ShouldSkipPage')>
function Fourth(Id: Integer): Boolean; begin Trace('ShouldSkipPage'); Result := False; end;
`

const CASES = {
  plain: { code: FOR_ALL, events: ['CurStepChanged', 'DeinitializeSetup'] },
  attributes: {
    code: FOR_ALL + ATTRIBUTES,
    events: ['CurStepChanged', 'DeinitializeSetup', 'GetCustomSetupExitCode', 'InitializeSetup'],
  },
}

/** Directives that differ from their defaults, each with its member and the value of that. */
const DIRECTIVES = [
  ['UsePreviousAppDir', 'no', 'no'],
  ['UsePreviousGroup', 'false', 'no'],
  ['UsePreviousSetupType', '1', 'yes'],
  ['UsePreviousTasks', 'no', 'no'],
  ['UsePreviousUserInfo', 'no', 'no'],
  ['UsePreviousLanguage', 'no', false],
  ['CreateAppDir', 'no', false],
  ['AlwaysUsePersonalGroup', 'yes', true],
  ['RestartIfNeededByRun', 'no', false],
  ['UninstallRestartComputer', 'yes', true],
  ['UserInfoPage', 'yes', true],
  ['DefaultUserInfoName', 'name', 'name'],
  ['DefaultUserInfoOrg', 'org', 'org'],
  ['DefaultUserInfoSerial', 'serial', 'serial'],
  ['LanguageDetectionMethod', 'locale', 'locale'],
  ['UninstallDisplaySize', '5000000000', 5e9],
]
const DIRECTIVES_OF_6 = [
  ['UsePreviousPrivileges', 'no', false],
  ['PrivilegesRequiredOverridesAllowed', 'dialog', ['commandline', 'dialog']],
]

/** One installer shows that both readers give the events that Setup calls, and that the directives are read. */
async function checkWithCompiler(iscc, compiler, scratch) {
  const isOld = compiler.startsWith('5.')
  const { code, events } = isOld ? CASES.plain : CASES.attributes
  const rows = isOld ? DIRECTIVES : [...DIRECTIVES, ...DIRECTIVES_OF_6]
  const directives = { ...Object.fromEntries(rows), Uninstallable: 'no', PrivilegesRequired: 'lowest' }
  const path = await compile(iscc, scratch(), directives, `[Code]${code}`)
  const expected = Object.fromEntries(rows.map(([name, , value]) => [name[0].toLowerCase() + name.slice(1), value]))
  Object.assign(expected, { codeEvents: events, alwaysRestart: false })
  assert.deepEqual(like(await setupOf(path), expected), expected)
  assert.deepEqual(outlineOfSource(linesOf(code)).codeEvents, events)
  await runSetup(path, `/Trace=${scratch('trace')}`)
  assert.deepEqual(readFileSync(scratch('trace'), 'latin1').trim().split(' ').sort(), events)
}

module.exports = { CASES, checkWithCompiler, linesOf }
