// Makes valid scripts from a seed. They name the files of everything.js.
const { randomBytes } = require('../support/random')

/** Of each group, an entry gets one flag at most, so that no two contradict each other. */
const FLAGS = {
  Components: 'fixed restart disablenouninstallwarning exclusive|dontinheritcheck checkablealone',
  Tasks: 'unchecked restart checkedonce exclusive|dontinheritcheck checkablealone',
  Dirs: 'uninsneveruninstall|uninsalwaysuninstall deleteafterinstall setntfscompression|unsetntfscompression',
  Files: `confirmoverwrite isreadme deleteafterinstall|uninsneveruninstall|regserver|sharedfile|restartreplace|regtypelib
    comparetimestamp fontisnttruetype overwritereadonly onlyifdestfileexists noregerror uninsrestartdelete
    onlyifdoesntexist ignoreversion promptifolder dontcopy uninsremovereadonly sortfilesbyextension sortfilesbyname touch
    replacesameversion nocompression uninsnosharedfileprompt 32bit|64bit setntfscompression|unsetntfscompression
    recursesubdirs|recursesubdirs+createallsubdirs`,
  Icons: `uninsneveruninstall runminimized runmaximized createonlyiffileexists useapppaths closeonexit dontcloseonexit
    excludefromshowinnewinstall preventpinning`,
  INI: 'createkeyifdoesntexist uninsdeletesection|uninsdeleteentry|uninsdeletesectionifempty',
  Registry: `createvalueifdoesntexist uninsdeletekey|uninsdeletevalue+uninsdeletekeyifempty|uninsclearvalue
    preservestringtype deletekey deletevalue noerror dontcreatekey`,
  Run: `nowait|waituntilidle|waituntilterminated shellexec|32bit|64bit skipifdoesntexist runminimized runmaximized runhidden
    postinstall unchecked skipifsilent skipifnotsilent hidewizard runasoriginaluser|runascurrentuser dontlogparameters`,
  UninstallRun: 'nowait|waituntilidle shellexec|32bit|64bit runhidden runascurrentuser hidewizard',
}

const PIECES = [
  'a',
  'Bc',
  ' ',
  ';',
  ':',
  '=',
  '%',
  ',',
  'é',
  '日本',
  '\u00a0',
  '}',
  '{{',
  '{app}',
  '{\\}',
  '{pf32}',
  '{%A|{sd}}',
  '{cm:M0,a%2c}',
  "'",
]

function generateScript(seed) {
  const bytes = randomBytes(200_000, seed)
  let used = 0
  const below = (limit) => bytes[used++] % limit
  const pick = (...choices) => choices[below(choices.length)]
  const maybe = (value) => (below(3) === 0 ? value : undefined)
  const some = (most, make) => Array.from({ length: below(most + 1) }, (_, index) => make(index))
  const shuffled = (items) =>
    items
      .map((item) => [below(256), item])
      .toSorted((a, b) => a[0] - b[0])
      .map(([, item]) => item)
  const anyCase = (word) => pick(word, word.toLowerCase(), word.toUpperCase())
  const blank = () => pick('', '', ' ', '\t ')
  const text = (...more) => ['x', ...some(4, () => pick(...PIECES, ...more))].join('')
  const version = () => pick('6.1', '6.1sp1', '0,6.02', '6.3.9600', '10', '10.0.22000SP2')
  const yesNo = () => anyCase(pick('yes', 'no', 'true', 'false', '1', '0'))

  function expression(names, depth = 0) {
    if (depth > 2 || below(2)) return pick('', 'not ') + anyCase(pick(...names))
    return `(${expression(names, depth + 1)} ${anyCase(pick('and', 'or'))} ${expression(names, depth + 1)})`
  }
  const among = (names) => (names.length > 0 ? maybe(expression(names)) : undefined)

  function entry(section, parameters) {
    const groups = FLAGS[section]?.split(/\s+/).filter(() => below(4) === 0)
    const Flags =
      groups && shuffled(groups.flatMap((group) => pick(...group.split('|')).split('+')).map(anyCase)).join(' ')
    const given = Object.entries({ Flags, ...parameters }).filter(([, value]) => value !== undefined)
    const written = given.map(([name, value]) => {
      const isQuoted = /[;"]/.test(value) || below(2)
      return `${blank()}${anyCase(name)}${blank()}:${blank()}${isQuoted ? `"${value.replaceAll('"', '""')}"` : value}${blank()}`
    })
    return shuffled(written).join(';') + pick('', ';')
  }

  function tree(prefix) {
    let path = []
    return some(6, (index) => (path = [...path.slice(0, below(path.length + 1)), prefix + index]).join(pick('/', '\\')))
  }

  const languages = some(3, (index) => `L${index}`)
  const types = some(2, (index) => `Type${index}`)
  const components = tree('C')
  const tasks = tree('T')
  const basic = () => ({
    Languages: among(languages),
    Check: seed % 2 ? among(['IsWin64', 'IsAdmin', "FileExists('a''b')"]) : undefined,
    MinVersion: maybe(version()),
    OnlyBelowVersion: maybe(version()),
  })
  const entries = (section, make) =>
    some(12, () => entry(section, { ...basic(), Components: among(components), Tasks: among(tasks), ...make() }))
  const access = () => ({
    Attribs: maybe(pick('hidden', 'System readonly')),
    Permissions: maybe(pick('users-modify', 'system-full guests-readexec')),
  })
  const deletion = () => ({ Type: anyCase(pick('files', 'filesandordirs', 'dirifempty')), Name: text('"') })
  const program = () => ({
    Filename: text(),
    Parameters: maybe(text('"')),
    WorkingDir: maybe(text()),
    StatusMsg: maybe(text('"')),
  })

  const directives = {
    AppName: 'Sample',
    AppId: maybe('{{Id}'),
    [pick('AppVersion', 'AppVerName')]: text('"'),
    AppPublisher: maybe(`"${text('"')}"`),
    DefaultDirName: text(),
    DefaultGroupName: maybe(text()),
    MinVersion: maybe(version()),
    OnlyBelowVersion: maybe('11'),
    Uninstallable: maybe(yesNo()),
    CreateAppDir: maybe(yesNo()),
    UsePreviousTasks: maybe(yesNo()),
    MergeDuplicateFiles: maybe(yesNo()),
    TimeStampsInUTC: maybe(yesNo()),
    TimeStampRounding: maybe(pick('0', '1', '7', '60')),
    TouchDate: pick('none', '2004-02-29'),
    TouchTime: pick('none', '23:59', '1:2:3'),
    Compression: pick('none', 'zip', 'bzip/3', 'lzma/fast', 'lzma2/fast'),
    InternalCompressLevel: 'none',
  }

  const sections = {
    Setup: Object.entries(directives).flatMap(([name, value]) =>
      value ? [`${blank()}${anyCase(name)}${blank()}=${blank()}${value}`] : [],
    ),
    Languages: languages.map((Name) =>
      entry('Languages', {
        Name,
        MessagesFile: pick('compiler:Default.isl', 'first.isl,second.isl', 'compiler:Languages\\Polish.isl'),
      }),
    ),
    CustomMessages: [
      'M0=',
      ...some(
        12,
        () => `${pick('', ...languages.map((name) => `${name}.`))}${anyCase(`M${below(4)}`)}=${text('%n', '"')}`,
      ),
    ],
    Types: types.map((Name) => entry('Types', { Name, Description: text('"'), ...basic() })),
    Components: components.map((Name) =>
      entry('Components', {
        Name,
        Description: text(),
        Types: maybe(anyCase(types.join(' ') || 'compact full')),
        ...basic(),
      }),
    ),
    Tasks: tasks.map((Name) =>
      entry('Tasks', {
        Name,
        Description: text(),
        GroupDescription: maybe(text()),
        Components: among(components),
        ...basic(),
      }),
    ),
    Dirs: entries('Dirs', () => ({ Name: text(), ...access() })),
    Files: entries('Files', () => ({
      Source: pick('a.txt', 'odd.txt', 'library.dll', 'tree\\*', 'tree\\*.c', 'Tree/a\\*.*', '*.dll'),
      DestDir: pick('{app}', '{app}\\', '{app}\\a\\{{b}'),
      Excludes: maybe(pick('obj', '\\a', '*.h,z*', 'a\\*\\*', '\\*\\?.?')),
      FontInstall: maybe('Font'),
      ...access(),
    })).map((line) => line.replace(/flags\s*:\s*"?/i, '$&skipifsourcedoesntexist ')),
    Icons: entries('Icons', () => ({
      Name: `{group}\\${text()}`,
      Filename: text(),
      Comment: maybe(text('"')),
      IconIndex: maybe(pick('0', '3', '-1')),
      HotKey: maybe(anyCase(pick('Ctrl+', 'Alt+Shift+', '^') + pick('A', '0', 'F1', 'F24', 'Space', 'Del', 'Home'))),
    })),
    INI: entries('INI', () => ({ Filename: text(), Section: text('"'), Key: maybe(text()), String: maybe(text('"')) })),
    Registry: entries('Registry', () => ({
      Root: anyCase(pick('HKA', 'HKCR', 'HKCU', 'HKLM', 'HKU', 'HKCC')) + pick('', '32', '64'),
      Subkey: text(),
      ValueName: maybe(text('"')),
      ...pick(
        {},
        { ValueType: pick('string', 'expandsz', 'multisz'), ValueData: text('{olddata}', '"') },
        { ValueType: pick('dword', 'qword'), ValueData: pick('0', '019', '$aB') },
        { ValueType: 'binary', ValueData: some(5, () => pick('00', '9f', 'Ff')).join(' ') },
      ),
    })),
    InstallDelete: entries('InstallDelete', deletion),
    UninstallDelete: entries('UninstallDelete', deletion),
    Run: entries('Run', () => ({ ...program(), Description: maybe(text()) })),
    UninstallRun: entries('UninstallRun', () => ({ ...program(), RunOnceId: maybe(text()) })),
  }
  const blocks = Object.entries(sections).map(([name, lines]) => {
    const tag = () => `${blank()}[${anyCase(name)}]${blank()}`
    const spaced = lines.flatMap((line) => [...pick([], [], [], [''], [' ; A comment'], [tag()]), line])
    return [tag(), ...spaced, pick('', `[/${name}]`)].join('\n')
  })
  return pick('', '\uFEFF') + shuffled(blocks).join('\n')
}

module.exports = { generateScript }
