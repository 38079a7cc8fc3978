// A program for the real Setup to install, with every kind of record in its log, and the plan of its next version.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join, resolve } = require('node:path')
const { getFolderPath, registry } = require('../..')
const { compile, runSetup, writeSources } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { onlyOnWindows } = require('../support/win32')
const { needElevation } = require('../system/support')
const { buildServer, writeTypeLibrary } = require('./components')
const { planFor, readTree, writeTree } = require('./support')

const NAME = `inno-native-test-takeover-${process.pid}`
/** Long enough to be shortened in the key's name. */
const APP_ID = `${NAME}-${'x'.repeat(30)}`
const VENDOR = `Software\\${NAME}`
const WINDOWS = 'Software\\Microsoft\\Windows\\CurrentVersion'
const FONTS = 'Software\\Microsoft\\Windows NT\\CurrentVersion\\Fonts'
const TYPE_LIBRARY = 'HKCR\\TypeLib\\{7E7E7E7E-7E7E-7E7E-7E7E-7E7E7E7E7E7E}'
const hives = [
  ['HKLM', 64],
  ['HKLM', 32],
  ['HKCU', 64],
]
const isOurs = (name) => name.includes('inno-native-test-')

const installedFont = () =>
  (registry.values(`HKLM\\${FONTS}`) ?? [])
    .map(({ data }) => resolve(getFolderPath('fonts'), String(data)))
    .find((path) => /\.ttf$/i.test(path) && fs.existsSync(path))

/** What only an administrator may install. */
function filesForTheMachine(outside) {
  const font = installedFont()
  return `
Source: one; DestDir: ${outside}\\common; DestName: ours.dll; Flags: sharedfile uninsnosharedfileprompt
Source: one; DestDir: ${outside}\\common; DestName: theirs.dll; Flags: sharedfile
Source: one; DestDir: ${outside}\\common; DestName: lasting.dll; Flags: sharedfile uninsneveruninstall
Source: one; DestDir: {sys}; DestName: ${NAME}.dll; Flags: sharedfile uninsnosharedfileprompt
Source: types.tlb; DestDir: {app}; Flags: regtypelib 32bit
${font ? `Source: ${font}; DestDir: {app}; DestName: font.ttf; FontInstall: ${NAME}; Flags: external onlyifdoesntexist` : ''}`
}

const sectionsOf = (outside, ran, mode, root = mode === 'admin' ? 'HKLM' : 'HKCU') => `
[Languages]
Name: en; MessagesFile: compiler:Default.isl
Name: other; MessagesFile: compiler:Default.isl
[Types]
Name: full; Description: Full
Name: custom; Description: Custom; Flags: iscustom
[Components]
Name: main; Description: Main; Types: full
Name: extra; Description: Extra; Types: full
[Tasks]
Name: menu; Description: Menu
Name: desktop; Description: Desktop
[Dirs]
Name: {app}\\empty\\deep
Name: ${outside}\\data
[Files]
Source: one; DestDir: {app}; DestName: kept.txt
Source: one; DestDir: {app}\\old; DestName: Grüße.txt
Source: one; DestDir: {app}; DestName: help.chm
Source: one; DestDir: {app}; DestName: locked.txt; Attribs: readonly; Flags: overwritereadonly uninsremovereadonly
Source: last.bat; DestDir: {app}
Source: server.dll; DestDir: {app}; Flags: regserver 64bit
${mode === 'admin' ? filesForTheMachine(outside) : ''}
[Icons]
Name: ${outside}\\menu\\App; Filename: {app}\\kept.txt; Tasks: menu
Name: ${outside}\\menu\\Site; Filename: https://example.com/
[INI]
Filename: ${outside}\\user.ini; Section: Theirs; Key: added; String: 1; Flags: uninsdeleteentry uninsdeletesectionifempty
Filename: ${outside}\\user.ini; Section: Whole; Key: added; String: 1; Flags: uninsdeletesection
Filename: {app}\\own.ini; Section: Own; Key: added; String: 1; Flags: uninsdeleteentry uninsdeletesectionifempty
[Registry]
Root: ${root}; Subkey: ${VENDOR}; Flags: uninsdeletekeyifempty
Root: ${root}; Subkey: ${VENDOR}\\{{App}; ValueType: string; ValueName: dir; ValueData: {app}; Flags: uninsdeletekey
Root: HKCU; Subkey: ${VENDOR}\\Theirs; ValueType: dword; ValueName: added; ValueData: 1; Flags: uninsdeletevalue
Root: HKCU; Subkey: ${VENDOR}\\Theirs; ValueType: string; ValueName: cleared; ValueData: 1; Flags: uninsclearvalue
[UninstallDelete]
Type: files; Name: {app}\\*.log
Type: filesandordirs; Name: {app}\\cache
Type: dirifempty; Name: {app}\\plugins
[UninstallRun]
Filename: {cmd}; Parameters: "/C echo ""a  b"">>""${ran}"" & exit 7"; RunOnceId: first; Flags: runhidden
Filename: {app}\\missing.exe; RunOnceId: missing; Flags: skipifdoesntexist
Filename: {app}\\last.bat; Parameters: last; RunOnceId: last; Flags: runhidden
`

/** Each Installed apps entry of the program, as `[view, key]`. */
const listings = () =>
  hives.flatMap(([root, view]) =>
    (registry.keys(`${root}\\${WINDOWS}\\Uninstall`, { view }) ?? [])
      .filter(isOurs)
      .map((name) => [view, `${root}\\${WINDOWS}\\Uninstall\\${name}`]),
  )

const systemFiles = () => ['systemNative', 'systemX86'].map((folder) => join(getFolderPath(folder), `${NAME}.dll`))

/** Keys that others use too, as `[view, key]`. */
const commonKeys = hives.flatMap(([root, view]) =>
  [`${WINDOWS}\\SharedDLLs`, FONTS].map((key) => [view, `${root}\\${key}`]),
)
const ownKeys = () => [
  ...hives.map(([root, view]) => [view, `${root}\\${VENDOR}`]),
  ...listings(),
  [32, TYPE_LIBRARY],
  [64, TYPE_LIBRARY],
]
const ourValuesIn = (key, view) => (registry.values(key, { view }) ?? []).filter(({ name }) => isOurs(name))

function registryState() {
  const state = {}
  function add(view, key) {
    if (!registry.hasKey(key, { view })) return
    state[`${view} ${key}`] = Object.fromEntries(registry.values(key, { view }).map(({ name, data }) => [name, data]))
    for (const name of registry.keys(key, { view })) add(view, `${key}\\${name}`)
  }
  for (const [view, key] of ownKeys()) add(view, key)
  for (const [view, key] of commonKeys)
    for (const { name, data } of ourValuesIn(key, view)) state[`${view} ${key}: ${name}`] = data
  return state
}

function clearMachine() {
  for (const [view, key] of ownKeys()) registry.deleteKey(key, { view, recursive: true })
  for (const [view, key] of commonKeys)
    for (const { name } of ourValuesIn(key, view)) registry.deleteValue(key, name, { view })
  for (const path of systemFiles()) fs.rmSync(path, { force: true })
}

/** Call inside `describe`. */
function useTakeoverScene() {
  onlyOnWindows()
  const at = useScratch()
  const dir = () => at('machine', 'vendor', 'app')
  let untouched

  function state() {
    const files = readTree(at('machine'))
    // Wine's own INI writer adds blank lines.
    files['user.ini'] = files['user.ini'].split('\r\n').filter(Boolean)
    return { files, system: systemFiles().filter((path) => fs.existsSync(path)), registry: registryState() }
  }

  beforeEach(function () {
    needElevation(this)
    const theirs = ['theirs.dll', 'lasting.dll'].map((name) => at('machine', 'common', name))
    writeTree(at('machine'), {
      'user.ini': '[Theirs]\r\nold=0\r\n',
      'common/theirs.dll': 'one',
      'common/lasting.dll': 'one',
    })
    for (const view of [32, 64])
      for (const path of theirs) registry.set(`HKLM\\${WINDOWS}\\SharedDLLs`, path, 2, { view })
    registry.set(`HKCU\\${VENDOR}\\Theirs`, 'cleared', '')
    untouched = state()
  })
  afterEach(clearMachine)

  return {
    at,
    dir,
    state,

    /** Has the real Setup install version 1.2.3, and gives a function that runs it again. `test` is mocha's `this`. */
    async runRealSetup(test, version, { mode = 'admin', bitness = 64, directives, code = '' } = {}) {
      const iscc = needIscc(test, version)
      const ran = at('ran.txt')
      writeSources(at('src'), {
        one: 'one',
        'last.bat': `@echo %1>>"${ran}"\r\n`,
        'server.dll': buildServer(`${VENDOR}\\Server`),
      })
      writeTypeLibrary(at('src', 'types.tlb'))
      const all = {
        AppId: APP_ID,
        AppMutex: NAME,
        DefaultDirName: dir(),
        PrivilegesRequired: mode === 'admin' ? 'admin' : 'lowest',
        ArchitecturesInstallIn64BitMode: bitness === 64 ? 'x64' : '',
        ChangesAssociations: 'yes',
        CloseApplications: 'no',
        Compression: 'none',
        ...directives,
      }
      const setup = await compile(iscc, at('src'), all, `${sectionsOf(at('machine'), ran, mode)}[Code]\n${code}`)
      const run = () => runSetup(setup, '/LANG=other', '/COMPONENTS=main', '/TASKS=menu')
      await run()
      return run
    },

    /** Version 2, which has `kept.txt` and a new file. */
    plan: (rest) =>
      planFor(dir(), {
        appId: APP_ID,
        appName: 'Sample',
        appVersion: '2.0',
        mode: 'admin',
        bitness: 64,
        uninstallCommand: '"{app}\\remove.exe"',
        files: [
          { source: join(writeTree(at('next'), { 'kept.txt': 'two', 'new.txt': 'two' }), '*'), destDir: '{app}' },
        ],
        ...rest,
      }),

    /** Leaves what the program would make as it runs, all of which the script has Setup's uninstaller remove. */
    useProgram: () => writeTree(dir(), { 'a.log': '', 'cache/deep/a': '', 'plugins/': '', 'help.chw': '' }),

    /** The lines that the [UninstallRun] entries have written. */
    commandsRun: () =>
      fs.existsSync(at('ran.txt')) ? fs.readFileSync(at('ran.txt'), 'latin1').trim().split(/\s*\n/) : [],

    /** The machine must be as it was before Setup ran, but for these files. */
    assertNothingLeft: (files = {}) =>
      assert.deepEqual(state(), { ...untouched, files: { ...untouched.files, ...files } }),
  }
}

module.exports = { APP_ID, listings, useTakeoverScene }
