// Install, upgrade and uninstall, through the real Setup and through us. docs/installing.md lists what is meant to differ.
const fs = require('node:fs')
const { install, registry, uninstall } = require('../..')
const { needIscc } = require('../support/tools')
const { needElevation } = require('../system/support')
const { buildServer } = require('./components')
const { assertSameAsSetup, compile, runSetup, runUninstaller } = require('./real-setup')
const { planFor, snapshot, writeTree } = require('./support')

const VENDOR = `Software\\inno-native-test-vendor-${process.pid}`
const CURRENT_VERSION = 'Software\\Microsoft\\Windows\\CurrentVersion'
/** Long enough to be shortened in the key's name. */
const APP_ID = `inno-native-test-${'x'.repeat(50)}`

function registryEntries(version) {
  const value = (name, type, data, ...flags) => ({ key: `HKA\\${VENDOR}\\Kept`, name, type, data, flags })
  const key = (name, ...flags) => ({ key: `HKA\\${VENDOR}\\${name}`, flags })
  return [
    ...['string', 'expandsz', 'multisz'].flatMap((type) =>
      ['absent', 'string', 'expandsz', 'multisz', 'dword'].flatMap((old) => [
        value(`${type} over ${old}`, type, type === 'multisz' ? '{olddata}{break}{app}' : '{olddata};{app}'),
        value(`preserving ${type} over ${old}`, type, `${version}{olddata}`, 'preservestringtype'),
      ]),
    ),
    value('empty list', 'multisz', ''),
    value('ended list', 'multisz', 'a{break}'),
    ...['7', '$fF', '{param:none|9}'].flatMap((data) => [
      value(`dword ${data}`, 'dword', data),
      value(`qword ${data}`, 'qword', data),
    ]),
    value('negative', 'dword', '-2'),
    value('bytes', 'binary', '00 7b ff'),
    value('', 'string', 'Grüße "{{}"'),
    value('first', 'dword', version, 'createvalueifdoesntexist'),
    value('string over string', 'dword', 1, 'createvalueifdoesntexist'),
    value('anew', 'string', `{olddata}${version}`, 'deletevalue', 'createvalueifdoesntexist'),
    value('doomed', 'none', undefined, 'deletevalue'),
    value('cleared', 'dword', 5, 'uninsclearvalue'),
    value('removed', 'dword', 5, 'uninsdeletevalue'),
    key('Old', 'deletekey'),
    key('Never', 'deletevalue'),
    { ...key('Renewed', 'deletekey'), name: `v${version}`, type: 'dword', data: 1 },
    { ...key('Missing', 'dontcreatekey'), name: 'a', type: 'dword', data: 1 },
    key('Theirs', 'dontcreatekey', 'uninsdeletekey'),
    key('Parent', 'uninsdeletekeyifempty'),
    { ...key('Parent\\Child', 'uninsdeletekeyifempty', 'uninsdeletevalue'), name: 'a', type: 'dword', data: 1 },
    key('Kept', 'uninsdeletekeyifempty'),
    key(`Only ${version}\\Deep`, 'uninsdeletekey'),
    ...['HKLM32', 'HKLM64', 'HKCU'].map((root) => ({
      key: `${root}\\${VENDOR}\\Views`,
      name: root,
      type: 'dword',
      data: 1,
    })),
  ]
}

/** Call inside `describe`. `setting` is a plan's mode and bitness. */
function compareLifeCycle(at, setting) {
  function planOf(version, { mode, bitness }) {
    const src = writeTree(at(`src${version}`), {
      'tree/a.txt': `a${version}`,
      [`tree/only${version}/x.txt`]: 'x',
      'tree/empty/': '',
      'tree/{braces}.txt': 'b',
      'tree/x.pdb': '',
      'tree/sub/x.pdb': '',
      'tree/sub/top.txt': '',
      'tree/top.txt': '',
      'tree/obj/deep/o.txt': '',
      one: `one${version}`,
      'server.dll': buildServer(`${VENDOR}\\Server`),
    })
    for (const name of fs.readdirSync(src, { recursive: true }))
      fs.utimesSync(`${src}\\${name}`, 1.6e9, 1.6e9 + version * 2)
    const one = (destName, flags, rest) => ({ source: `${src}\\one`, destDir: '{app}', destName, flags, ...rest })
    const common = at('machine', 'common')
    const shared = ['new', 'uncounted', 'counted', 'text', 'bytes'].map((name) =>
      one(name, ['sharedfile'], { destDir: common }),
    )
    const ini = (section, key, ...flags) => ({
      filename: at('machine', 'user.ini'),
      section,
      key,
      value: `${version} {app}`,
      flags,
    })
    return planFor(at('machine', 'vendor', 'app'), {
      appId: APP_ID,
      appVersion: `${version}.5.1`,
      publisher: 'Publisher',
      mode,
      bitness,
      uninstallCommand: '"{app}\\unins000.exe"',
      installDelete: [
        { type: 'files', name: at('machine', '*.old') },
        { type: 'filesandordirs', name: '{app}\\only1' },
        { type: 'dirifempty', name: at('machine', 'hollow') },
      ],
      uninstallDelete: [
        { type: 'files', name: '{app}\\*.log' },
        { type: 'filesandordirs', name: '{app}\\cache' },
      ],
      dirs: [
        { name: '{app}\\made\\deep' },
        { name: '{app}\\stays', flags: ['uninsneveruninstall'] },
        { name: '{app}\\brief', flags: ['deleteafterinstall'] },
        { name: at('machine', 'theirs'), flags: ['uninsalwaysuninstall'] },
      ],
      files: [
        {
          source: `${src}\\tree\\*`,
          destDir: '{app}',
          excludes: ['*.pdb', '\\top.txt', 'obj'],
          flags: ['recursesubdirs', 'createallsubdirs'],
        },
        { source: `${src}\\tree\\top.txt`, destDir: '{app}\\found', flags: ['recursesubdirs'] },
        { source: `${src}\\tree\\*.p?b`, destDir: '{app}\\external', flags: ['external', 'recursesubdirs'] },
        { source: `${src}\\none`, destDir: '{app}\\none', flags: ['external', 'skipifsourcedoesntexist'] },
        one('first', ['onlyifdoesntexist']),
        one('never', ['uninsneveruninstall']),
        one('brief.txt', ['deleteafterinstall']),
        one('unlocked', ['overwritereadonly', 'uninsremovereadonly'], { attribs: ['readonly'] }),
        one('overwritten', [], { destDir: common }),
        one('skipped', ['onlyifdoesntexist'], { destDir: common }),
        ...(mode === 'admin' ? shared : []),
        { source: `${src}\\server.dll`, destDir: '{app}', flags: ['regserver', '64bit'] },
      ],
      icons: [
        { name: at('machine', 'menu', 'App'), filename: '{app}\\a.txt' },
        { name: at('machine', 'menu', 'None'), filename: '{app}\\none.txt', flags: ['createonlyiffileexists'] },
        { name: at('machine', 'menu', 'Site'), filename: 'https://example.com/' },
      ],
      ini: [
        ini('Theirs', 'old'),
        ini('Theirs', 'first', 'createkeyifdoesntexist'),
        ini('Theirs', 'added', 'uninsdeleteentry', 'uninsdeletesectionifempty'),
        ini('Emptied', 'added', 'uninsdeleteentry', 'uninsdeletesectionifempty'),
        ini('Whole', 'added', 'uninsdeletesection'),
      ],
      registry: registryEntries(version),
    })
  }

  const roots = [
    ['HKCU', 64],
    ['HKLM', 64],
    ['HKLM', 32],
  ]
  const isOurs = (name) => name.includes('inno-native-test-')
  const uninstallKeys = (root, view) =>
    (registry.keys(`${root}\\${CURRENT_VERSION}\\Uninstall`, { view }) ?? [])
      .filter(isOurs)
      .map((name) => `${root}\\${CURRENT_VERSION}\\Uninstall\\${name}`)
  const sharedDlls = (root) => `${root}\\${CURRENT_VERSION}\\SharedDLLs`

  function clearMachine() {
    fs.rmSync(at('machine'), { recursive: true, force: true })
    for (const [root, view] of roots) {
      for (const key of [`${root}\\${VENDOR}`, ...uninstallKeys(root, view)])
        registry.deleteKey(key, { view, recursive: true })
      for (const { name } of registry.values(sharedDlls(root), { view }) ?? [])
        if (isOurs(name)) registry.deleteValue(sharedDlls(root), name, { view })
    }
  }

  function prepareMachine({ mode, bitness: view }) {
    clearMachine()
    const theirs = ['uncounted', 'counted', 'text', 'bytes', 'overwritten', 'skipped'].map((name) => [
      `common/${name}`,
      'theirs',
    ])
    const files = {
      ...Object.fromEntries(theirs),
      'a.old': '',
      'b.old/x': '',
      'hollow/': '',
      'theirs/': '',
      'user.ini': '[Theirs]\r\nOld=0\r\n',
    }
    writeTree(at('machine'), files)
    const vendor = `${mode === 'admin' ? 'HKLM' : 'HKCU'}\\${VENDOR}`
    for (const [old, data] of Object.entries({ string: 's', expandsz: '%e%', multisz: ['m', 'n'], dword: 4 })) {
      for (const name of ['string', 'expandsz', 'multisz'].flatMap((type) => [type, `preserving ${type}`])) {
        registry.set(`${vendor}\\Kept`, `${name} over ${old}`, data, { view, type: old })
      }
    }
    for (const name of ['Kept', 'Old\\Deep', 'Renewed\\Deep', 'Theirs'])
      registry.set(`${vendor}\\${name}`, 'doomed', 1, { view })
    for (const [name, count] of Object.entries({ counted: 3, text: '2', bytes: Buffer.from([1]) })) {
      registry.set(sharedDlls('HKLM'), at('machine', 'common', name), count, { view })
    }
  }

  function machineState() {
    const state = {}
    for (const [name, item] of Object.entries(snapshot(at('machine')))) {
      if (/unins000|\.inno-native/.test(name)) continue
      const [contents, mode, time] = Array.isArray(item) ? item : []
      // Wine's own INI writer adds blank lines, and what was not installed has the time of this run.
      if (/\.(ini|url)$/.test(name)) state[name] = contents.split('\r\n').filter(Boolean)
      else state[name] = name.endsWith('.lnk') ? 'a shortcut' : [contents, mode, time < 1.7e12 && time]
    }
    function add(key, view, wanted = () => true) {
      if (!registry.hasKey(key, { view })) return
      state[`${view} ${key}`] = 'a key'
      for (const { name } of registry.values(key, { view }).filter((value) => wanted(value.name))) {
        const { type, raw } = registry.getValue(key, name, { view })
        state[`${view} ${key}: ${name}`] = `${type} ${raw.toString(/sz|string/.test(type) ? 'utf16le' : 'hex')}`
      }
      for (const name of registry.keys(key, { view })) add(`${key}\\${name}`, view)
    }
    for (const [root, view] of roots) {
      add(`${root}\\${VENDOR}`, view)
      add(sharedDlls(root), view, isOurs)
      // Setup's size includes its uninstaller, and the other two are about that program.
      for (const key of uninstallKeys(root, view))
        add(key, view, (name) => !/EstimatedSize|Setup Version|QuietUninstall/.test(name))
    }
    return state
  }

  it(`leaves the same files and registry after install, upgrade and uninstall, in ${setting.bitness}-bit ${setting.mode} mode`, async function () {
    const iscc = needIscc(this, '6.4.1')
    needElevation(this)
    const plans = [1, 2].map((version) => planOf(version, setting))
    async function statesAfter(installOne, remove) {
      prepareMachine(setting)
      const states = {}
      const note = (stage) =>
        Object.entries(machineState()).forEach(([name, value]) => (states[`after ${stage}: ${name}`] = value))
      for (const plan of plans) {
        await installOne(plan)
        note(plan.appVersion)
      }
      writeTree(plans[0].dir, { 'run.log': '', 'cache/deep/x': '', 'made/mine': '' })
      await remove(plans[0].dir)
      note('uninstall')
      return states
    }
    try {
      const theirs = await statesAfter(
        (plan) => runSetup(compile(iscc, plan, at(), plan.appVersion)),
        (dir) => runUninstaller(dir, at('log')),
      )
      assertSameAsSetup(await statesAfter(install, uninstall), theirs, 'The machine')
    } finally {
      clearMachine()
    }
  })
}

module.exports = { compareLifeCycle }
