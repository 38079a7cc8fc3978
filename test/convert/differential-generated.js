// Scripts from a seed. Their entries draw on few names, so that they often meet in one file, key or value.
const { createDice } = require('../install/choice-plans')
const { NAME } = require('./differential-scene')

const COMPONENTS = ['a', 'b', 'b\\c', 'd']
const TASKS = ['t', 'u', 'u\\v']

function generateScenario(seed) {
  const random = createDice(seed).below
  const pick = (...choices) => choices[random(choices.length)]
  const some = (...choices) => choices.filter(() => random(4) === 0)
  const flags = (...chosen) => chosen.flat().filter(Boolean).length > 0 && `Flags: ${chosen.flat().join(' ')}`
  const expression = (names) =>
    pick(pick(...names), `not ${pick(...names)}`, `${pick(...names)} ${pick('and', 'or')} ${pick(...names)}`)
  const conditions = () =>
    some(
      `Components: ${expression(COMPONENTS)}`,
      `Tasks: ${expression(TASKS)}`,
      pick(`Languages: ${pick('en', 'other')}`, `Check: ${expression(['IsAdminInstallMode', 'Is64BitInstallMode'])}`),
    )
  const folder = () => pick('{app}', '{app}\\x', '{app}\\x\\y', `{autoappdata}\\${NAME}`, `{autoappdata}\\${NAME}\\z`)
  const file = () => pick('a.txt', 'A.txt', 'b.dat', '{language}.txt')
  const key = () => `Root: ${pick('HKA', 'HKA32', 'HKCU')}; Subkey: Software\\${NAME}${pick('', '\\k', '\\K\\l')}`
  const data = () =>
    pick(
      'string; ValueData: {olddata}s',
      'expandsz; ValueData: {app}',
      'dword; ValueData: 5',
      'multisz; ValueData: {olddata}m',
      'none',
    )
  let programs = 0
  const entries = {
    InstallDelete: () => [
      `Type: ${pick('files', 'filesandordirs')}`,
      `Name: ${folder()}\\${pick(file(), '*.txt', 'x')}`,
    ],
    UninstallDelete: () => [
      `Type: ${pick('files', 'filesandordirs', 'dirifempty')}`,
      `Name: ${folder()}\\${pick(file(), 'x')}`,
    ],
    Dirs: () => [
      `Name: ${folder()}\\${pick('e', 'x')}`,
      flags(some(pick('uninsalwaysuninstall', 'deleteafterinstall'))),
    ],
    Files: () => [
      `Source: ${pick('one', 'two')}; DestDir: ${folder()}; DestName: ${file()}`,
      flags(some('ignoreversion', pick('onlyifdoesntexist', 'onlyifdestfileexists', 'comparetimestamp'))),
    ],
    Icons: () => [
      `Name: {group}\\${pick('I', 'sub\\J')}; Filename: ${folder()}\\${file()}`,
      flags(some('createonlyiffileexists')),
    ],
    INI: () => [
      `Filename: {autoappdata}\\${NAME}.ini; Section: ${pick('S', 'T')}; Key: ${pick('k', 'l')}; String: ${random(9)}`,
      flags(some('createkeyifdoesntexist', pick('uninsdeleteentry', 'uninsdeletesectionifempty'))),
    ],
    Registry: () => [
      `${key()}; ValueName: ${pick('v', 'w')}; ValueType: ${data()}`,
      flags(
        some('createvalueifdoesntexist', 'preservestringtype', pick('deletekey', 'deletevalue', 'dontcreatekey')),
        pick([], 'uninsdeletekey', 'uninsdeletekeyifempty', 'uninsdeletevalue', 'uninsclearvalue'),
      ),
    ],
    Run: () => [
      `Filename: {src}\\${pick('note', 'fail', 'none')}.exe; Parameters: #${programs++} ${folder()}`,
      flags(some('postinstall', pick('skipifsilent', 'skipifnotsilent'), 'skipifdoesntexist')),
    ],
    UninstallRun: () => [`Filename: {src}\\note.exe; Parameters: #${programs++}; RunOnceId: ${pick('p', 'q', 'r')}`],
  }
  const directives = {
    DefaultDirName: `{localappdata}\\${NAME}-app`,
    DefaultGroupName: NAME,
    PrivilegesRequired: pick('admin', 'lowest'),
    ArchitecturesInstallIn64BitMode: pick('', 'x64compatible'),
  }
  function script(version) {
    const lines = {
      Languages: ['en', 'other'].map((name) => [`Name: ${name}; MessagesFile: compiler:Default.isl`]),
      Components: COMPONENTS.map((name) => [
        `Name: ${name}; Description: C`,
        `Types: ${['full', ...some('compact', 'custom')].join(' ')}`,
      ]),
      Tasks: TASKS.map((name) => [`Name: ${name}; Description: T`, flags(some('unchecked', 'checkedonce'))]),
      ...Object.fromEntries(
        Object.entries(entries).map(([name, entry]) => [
          name,
          Array.from({ length: random(name.endsWith('Delete') ? 3 : 12) }, () => [...entry(), ...conditions()]),
        ]),
      ),
    }
    const sections = Object.entries(lines).flatMap(([name, list]) => [
      `[${name}]`,
      ...list.map((parts) => parts.filter(Boolean).join('; ')),
    ])
    return { directives, sections: sections.join('\n'), sources: { one: `one ${version}`, two: `two ${version}` } }
  }
  const choices = () =>
    Object.assign(
      {},
      ...some({ language: 'other' }, pick({ type: 'compact' }, { components: [pick(...COMPONENTS)] }), {
        tasks: [pick(...TASKS)],
      }),
    )
  return { steps: [1, 2].map((version) => ({ script: script(version), ...choices() })) }
}

module.exports = { generateScenario }
