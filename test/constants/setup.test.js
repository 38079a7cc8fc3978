// The same texts through the real Setup and through us.
const assert = require('node:assert/strict')
const { execFileSync, spawnSync } = require('node:child_process')
const { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const fc = require('fast-check')
const { expandConstant, getFolderPath, isElevated, registry } = require('../..')
const { removeFolder } = require('../support/scratch')
const { isWine, needIscc, skip } = require('../support/tools')

const KEY = `Software\\inno-native-test-constants-${process.pid}`
const FAILS = null

const prefixed = (prefixes, names) => prefixes.flatMap((prefix) => names.split(' ').map((name) => `{${prefix}${name}}`))
const names = [
  ...prefixed([''], 'app win sys sysnative syswow64 src srcexe sd cmd dao group groupname language log localappdata'),
  ...prefixed(
    [''],
    'computername username sysuserinfoname sysuserinfoorg userinfoname userinfoorg userinfoserial \\ hwnd',
  ),
  ...prefixed(['dotnet'], '11 20 2032 2064 40 4032 4064'),
  ...prefixed(['', 'user', 'common', 'auto'], 'appdata cf desktop docs favorites fonts pf programs startmenu startup'),
  ...prefixed(['', 'user', 'common', 'auto'], 'templates pf32 pf64 cf32 cf64 savedgames sendto'),
]

const values = ['', 'text', 'empty', 'expand', 'number', 'wide', 'list', 'bytes', 'a%2cb', 'missing']
// Wine finds a key inside a comment, and ignores the case of ASCII letters only.
const iniKeys = `plain PLAIN spaced quoted single odd empty comment late Ä missing${isWine ? '' : ' ;gone ä'}`.split(
  ' ',
)
const withArguments = [
  ...values.map((name) => `{reg:HKCU\\${KEY},${name}|default}`),
  ...['HKA', 'hka32', 'HKA64', 'HKLM', 'HKLM32', 'HKLM64', 'HKCR', 'HKU', 'HKCC', 'HKEY_LOCAL_MACHINE', 'HKLM16'].map(
    (root) => `{reg:${root}\\${KEY},text|default}`,
  ),
  ...['\\,text', '\\\\,text', '', '|a,b', '\\none,text|{app}\\'].map((rest) => `{reg:HKCU\\${KEY}${rest}}\\x`),
  ...['ansi', 'wide', 'absent'].flatMap((file) =>
    iniKeys.map((key) => `{ini:{src}\\${file}.ini,Section,${key}|default  }`),
  ),
  ...['{ini:win.ini,mail,mapi|none}', '{ini:{code:Echo},mail,mapi|none}', '{ini:a,b}', '{ini:,a,b}'],
  ...['{%path}', '{%SystemRoot|x}', '{%UNSET|{app}}', '{%UNSET|50%}', '{%}', '{%PATH|{nope}}'],
  ...['{param:name}', '{param:NAME|{nope}}', '{param:empty|x}', '{param:flag|x}', '{param:}', '{param:a%3db}'],
  ...[
    '{cm:pair}',
    '{cm:Pair,a}',
    '{cm:Pair,a,b,c}',
    '{cm:Percent,a}',
    '{cm:None}',
    '{cm:P%61ir}',
    '{cm:Pair,1,2,3,4,5,6,7,8,9,{nope}}',
  ],
  ...['{code:echo|a}', '{code:%45cho|a}', '{code:None}', '{code:}'],
  ...['c:', 'c:a', 'C:\\a', '\\a', 'a', '\\\\s', '\\\\s\\', '\\\\s\\t\\u', '//s/t/u', '\\\\s\\\\t\\u', '\\:a'].map(
    (path) => `{drive:${path}}`,
  ),
]

const pieces = fc.constantFrom(...'{}}|,%\\a', '{{', '{app}', '{\\}', '%7b', '%7d', '%2c', '%25', '%e9', '{param:name}')
const opening = fc.constantFrom('{param:x|', '{code:Echo|', '{cm:Pair,', '{%UNSET|', '{drive:c:')
const { nested } = fc.letrec((tie) => ({
  nested: fc.array(fc.oneof({ maxDepth: 3 }, pieces, tie('constant')), { maxLength: 3 }).map((parts) => parts.join('')),
  constant: fc.tuple(opening, tie('nested')).map(([start, inner]) => `${start}${inner}}`),
}))
const cases = [...new Set([...names, ...withArguments, ...fc.sample(nested, { seed: 6, numRuns: 1500 })])].filter(
  Boolean,
)

const messages = { Pair: '%1 and %2 {app}', Percent: '100%% %0 %1%3 %' }
const argv = ['/Name=first {app}\\', '/name=second', '/empty=', '/flag', '/a=b=c']

/** Each result is a line of four hex digits a character, or "!" for an error. Setup then stops without installing. */
const script = (bitness) => `[Setup]
AppName=Constants
AppVersion=1
DefaultDirName={src}\\app
DefaultGroupName=Vendor\\Product
Uninstallable=no
Compression=none
InternalCompressLevel=none
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=commandline
ArchitecturesInstallIn64BitMode=${bitness === 64 ? 'win64' : ''}
OutputDir=.
OutputBaseFilename=setup${bitness}
[CustomMessages]
${Object.entries(messages)
  .map(([name, text]) => `${name}=${text}`)
  .join('\n')}
[Code]
function Echo(Text: String): String;
begin
  Result := Text;
end;

function PrepareToInstall(var NeedsRestart: Boolean): String;
var
  Lines: TArrayOfString;
  Value: String;
  I, J: Integer;
begin
  LoadStringsFromFile(ExpandConstant('{src}\\cases.txt'), Lines);
  for I := 0 to GetArrayLength(Lines) - 1 do
    try
      Value := ExpandConstant(Lines[I]);
      Lines[I] := '=';
      for J := 1 to Length(Value) do Lines[I] := Lines[I] + Format('%.4x', [Ord(Value[J])]);
    except
      Lines[I] := '!';
    end;
  SaveStringsToFile(ExpandConstant('{src}\\results.txt'), Lines, False);
  Result := 'Done';
end;
`

describe('expandConstant against Setup 6.4.1', function () {
  this.timeout(300_000)
  let folder

  before(function () {
    const iscc = needIscc(this, '6.4.1')
    if (!isElevated()) skip(this, 'needs an elevated process')
    folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'inno-native-test-')))
    for (const bitness of [32, 64]) {
      writeFileSync(join(folder, 'setup.iss'), script(bitness))
      execFileSync(iscc, ['/Q', join(folder, 'setup.iss')])
      registry.set(`HKLM\\${KEY}`, 'text', `machine ${bitness}`, { view: bitness })
    }
    writeFileSync(join(folder, 'cases.txt'), `\ufeff${cases.join('\r\n')}`)

    const stored = { '': 'unnamed', text: 'user {app}', empty: '', number: 0xfffffffe, list: ['a'], 'a,b': 'comma' }
    for (const [name, data] of Object.entries({ ...stored, bytes: Buffer.from('ab') }))
      registry.set(`HKCU\\${KEY}`, name, data)
    registry.set(`HKCU\\${KEY}`, 'expand', '%SystemRoot%', { type: 'expandsz' })
    registry.set(`HKCU\\${KEY}`, 'wide', 5n, { type: 'qword' })

    const lines = [
      '[section]',
      'Plain=1',
      'plain=2',
      '  spaced \t=  a b  ',
      'quoted=" a "',
      "single='a'",
      `odd="a'`,
      'empty=',
    ]
    const ini = [...lines, 'comment=a ; b', ';gone=1', 'Ä=é', '[Section]', 'late=1', ''].join('\r\n')
    writeFileSync(join(folder, 'ansi.ini'), ini, 'latin1')
    writeFileSync(join(folder, 'wide.ini'), `\ufeff${ini}`, 'utf16le')
  })

  after(async () => {
    if (!folder) return
    registry.deleteKey(`HKCU\\${KEY}`, { recursive: true })
    for (const view of [32, 64]) registry.deleteKey(`HKLM\\${KEY}`, { recursive: true, view })
    await removeFolder(folder)
  })

  function askSetup(setup, mode) {
    const results = join(folder, 'results.txt')
    rmSync(results, { force: true })
    const { error } = spawnSync(
      setup,
      [
        '/VERYSILENT',
        '/SUPPRESSMSGBOXES',
        mode === 'admin' ? '/ALLUSERS' : '/CURRENTUSER',
        ...argv.map((word) => `"${word}"`),
      ],
      {
        windowsVerbatimArguments: true,
        argv0: `"${setup}"`,
        // Wine starts its desktop with the first window, and that would hold a pipe open.
        stdio: 'ignore',
        timeout: 200_000,
      },
    )
    assert.ifError(error)
    const decode = (line) => (line === '!' ? FAILS : Buffer.from(line.slice(1), 'hex').swap16().toString('utf16le'))
    return readFileSync(results, 'latin1').trimEnd().split('\r\n').map(decode)
  }

  /** Setup's result, with the two deliberate differences. */
  function expected(text, result, bitness) {
    // Wine lacks the user's Program Files. Setup 6.4.1 fails there; later releases supply Windows's default, as we do.
    const [, kind] = /^\{(?:user(?=..\})|auto)([pc])f\d*\}$/.exec(text) ?? []
    if (isWine && kind && result === FAILS)
      return join(getFolderPath('localAppData'), 'Programs', kind === 'c' ? 'Common' : '')
    // Setup says System32 and lets Windows redirect it. We name the folder that this process must use to get there.
    const native = getFolderPath('systemNative')
    if (text === '{sysnative}') return native
    if (text !== '{sys}' && text !== '{cmd}') return result
    return result.replace(getFolderPath('system'), bitness === 64 ? native : getFolderPath('systemX86'))
  }

  for (const mode of ['admin', 'user']) {
    for (const bitness of [32, 64]) {
      it(`agrees in ${mode} mode, ${bitness}-bit`, () => {
        const srcexe = join(folder, `setup${bitness}.exe`)
        const app = join(folder, 'app')
        const context = {
          app,
          srcexe,
          groupName: 'Vendor\\Product',
          mode,
          bitness,
          argv,
          messages,
          code: { Echo: (text) => text },
        }
        const ours = (text) => {
          try {
            return expandConstant(text, context)
          } catch (error) {
            if (error.code !== 'ERR_BAD_CONSTANT') throw error
            return FAILS
          }
        }
        const results = askSetup(srcexe, mode)
        assert.equal(results.length, cases.length)
        assert.ok(results.filter((result) => result !== FAILS).length > cases.length / 2)
        const compared = cases.map((text, index) => ({
          text,
          setup: expected(text, results[index], bitness),
          ours: ours(text),
        }))
        assert.deepEqual(
          compared.filter(({ setup, ours }) => setup !== ours),
          [],
        )
      })
    }
  }
})
