// The records that follow the header, field by field in the order of the file. Each row says which versions have it.
import {
  bitnessFlags,
  blob,
  boolean,
  bytesOf,
  fileTime,
  flags,
  hexOf,
  i16,
  i32,
  oneOf,
  text,
  u16,
  u32,
  u64,
  u8,
  type Row,
} from './fields'
import { digest, VERSION_RANGE } from './header-record'
import { ansi, before, between, since } from './version'

const CONDITIONS = [
  ['components', text],
  ['tasks', text],
  ['languages', text],
  ['check', text],
  ['afterInstall', text],
  ['beforeInstall', text],
] as const satisfies Row[]

/** The last two values, the OS's bitness and the process's, are Setup's own: a script has no word for them. */
const BITNESS = ['bitness', oneOf(undefined, '32bit', '64bit', undefined, undefined), since('7.0.0.3')] as const

export const LANGUAGE = [
  ['name', text],
  ['displayName', blob],
  ['_dialogFont', blob],
  ['_titleFont', blob, before('6.6.0')],
  ['_welcomeFont', blob],
  ['_copyrightFont', blob, before('6.6.0')],
  ['_messages', blob],
  ['license', blob],
  ['infoBefore', blob],
  ['infoAfter', blob],
  ['id', u32, before('6.6.0')],
  ['id', u16, since('6.6.0')],
  ['codePage', u32, (version) => ansi(version) || before('5.3.0')(version)],
  ['_fontSizes', bytesOf(16)],
  ['rightToLeft', boolean, since('5.2.3')],
] as const satisfies Row[]

export const MESSAGE = [
  ['name', text],
  ['value', blob],
  ['language', i32],
] as const satisfies Row[]

export const PERMISSION = [['grants', blob]] as const satisfies Row[]

export const TYPE = [
  ['name', text],
  ['description', text],
  ['languages', text],
  ['check', text],
  ...VERSION_RANGE,
  ['flags', flags(['iscustom'])],
  ['_kind', u8],
  ['_size', u64],
] as const satisfies Row[]

export const COMPONENT = [
  ['name', text],
  ['description', text],
  ['types', text],
  ['languages', text],
  ['check', text],
  ['extraDiskSpaceRequired', u64],
  ['_level', u32, before('6.7.0')],
  ['_level', u8, since('6.7.0')],
  ['_used', boolean],
  ...VERSION_RANGE,
  ['flags', flags(['fixed', 'restart', 'disablenouninstallwarning', 'exclusive', 'dontinheritcheck'])],
  ['_size', u64],
] as const satisfies Row[]

export const TASK = [
  ['name', text],
  ['description', text],
  ['groupDescription', text],
  ['components', text],
  ['languages', text],
  ['check', text],
  ['_level', u32, before('6.7.0')],
  ['_level', u8, since('6.7.0')],
  ['_used', boolean],
  ...VERSION_RANGE,
  ['flags', flags(['exclusive', 'unchecked', 'restart', 'checkedonce', 'dontinheritcheck'])],
] as const satisfies Row[]

export const DIRECTORY = [
  ['name', text],
  ...CONDITIONS,
  ['attributes', u32],
  ...VERSION_RANGE,
  ['permission', i16],
  [
    'flags',
    flags([
      'uninsneveruninstall',
      'deleteafterinstall',
      'uninsalwaysuninstall',
      ['setntfscompression', since('5.2.0')],
      ['unsetntfscompression', since('5.2.0')],
    ]),
  ],
] as const satisfies Row[]

export const SIGNING_KEY = [
  ['_publicX', blob],
  ['_publicY', blob],
  ['_runtimeId', blob],
] as const satisfies Row[]

const FILE_FLAGS = flags(
  [
    'confirmoverwrite',
    'uninsneveruninstall',
    'restartreplace',
    'deleteafterinstall',
    'regserver',
    'regtypelib',
    'sharedfile',
    'comparetimestamp',
    'fontisnttruetype',
    'skipifsourcedoesntexist',
    'overwritereadonly',
    null, // overwrites the same version; only the uninstaller has it
    null, // has a DestName
    'onlyifdestfileexists',
    'noregerror',
    'uninsrestartdelete',
    'onlyifdoesntexist',
    'ignoreversion',
    'promptifolder',
    'dontcopy',
    'uninsremovereadonly',
    'recursesubdirs',
    'replacesameversion',
    'dontverifychecksum',
    ['uninsnosharedfileprompt', since('5.0.3')],
    ['createallsubdirs', since('5.1.0')],
    ...bitnessFlags(since('5.1.2')),
    [null, since('5.2.0')], // has an ExternalSize
    ['setntfscompression', since('5.2.0')],
    ['unsetntfscompression', since('5.2.0')],
    ['gacinstall', since('5.2.5')],
    ['download', since('6.5.0')],
    ['extractarchive', since('6.5.0')],
  ],
  { eightBytes: since('6.7.0') },
)

export const FILE = [
  ['source', text],
  ['destination', text],
  ['fontInstall', text],
  ['strongAssemblyName', text, since('5.2.5')],
  ...CONDITIONS,
  ['excludes', text, since('6.5.0')],
  ['_downloadSignatureSource', blob, since('6.5.0')],
  ['downloadUserName', text, since('6.5.0')],
  ['downloadPassword', text, since('6.5.0')],
  ['extractArchivePassword', text, since('6.5.0')],
  ['_allowedSigningKeys', blob, since('6.5.0')],
  ['hash', hexOf(32), since('6.5.0')],
  ['verification', oneOf('none', 'hash', 'signature'), since('6.5.0')],
  ...VERSION_RANGE,
  ['location', i32],
  ['attributes', u32],
  ['externalSize', u64],
  ['permission', i16],
  BITNESS,
  ['flags', FILE_FLAGS],
  ['kind', oneOf('file', 'uninstaller')],
] as const satisfies Row[]

export const ICON = [
  ['name', text],
  ['filename', text],
  ['parameters', text],
  ['workingDir', text],
  ['iconFilename', text],
  ['comment', text],
  ...CONDITIONS,
  ['appUserModelId', text, since('5.3.5')],
  ['toastActivator', bytesOf(16), since('6.1.0')],
  ...VERSION_RANGE,
  ['iconIndex', i32],
  ['show', i32],
  ['closeOnExit', oneOf(undefined, 'closeonexit', 'dontcloseonexit')],
  ['hotKey', u16],
  [
    'flags',
    flags([
      'uninsneveruninstall',
      'createonlyiffileexists',
      'useapppaths',
      ['foldershortcut', between('5.0.3', '6.3.0')],
      ['excludefromshowinnewinstall', since('5.4.2')],
      ['preventpinning', since('5.5.0')],
      [null, since('6.1.0')], // has a toast activator
    ]),
  ],
] as const satisfies Row[]

export const INI = [
  ['filename', text],
  ['section', text],
  ['key', text],
  ['value', text],
  ...CONDITIONS,
  ...VERSION_RANGE,
  [
    'flags',
    flags([
      'createkeyifdoesntexist',
      'uninsdeleteentry',
      'uninsdeletesection',
      'uninsdeletesectionifempty',
      'hasValue',
    ]),
  ],
] as const satisfies Row[]

export const REGISTRY = [
  ['subkey', text],
  ['name', text],
  ['data', blob],
  ...CONDITIONS,
  ...VERSION_RANGE,
  ['root', u32],
  ['permission', i16],
  ['type', oneOf('none', 'string', 'expandsz', 'dword', 'binary', 'multisz', 'qword')],
  BITNESS,
  [
    'flags',
    flags([
      'createvalueifdoesntexist',
      'uninsdeletevalue',
      'uninsclearvalue',
      'uninsdeletekey',
      'uninsdeletekeyifempty',
      'preservestringtype',
      'deletekey',
      'deletevalue',
      'noerror',
      'dontcreatekey',
      ...bitnessFlags(since('5.1.0')),
    ]),
  ],
] as const satisfies Row[]

export const DELETE = [
  ['name', text],
  ...CONDITIONS,
  ...VERSION_RANGE,
  ['type', oneOf('files', 'filesandordirs', 'dirifempty')],
] as const satisfies Row[]

export const RUN = [
  ['filename', text],
  ['parameters', text],
  ['workingDir', text],
  ['runOnceId', text],
  ['statusMsg', text],
  ['verb', text, since('5.1.13')],
  ['description', text],
  ...CONDITIONS,
  ['onLog', text, since('7.0.0.1')],
  ...VERSION_RANGE,
  ['show', i32],
  ['wait', oneOf('waituntilterminated', 'nowait', 'waituntilidle')],
  BITNESS,
  [
    'flags',
    flags([
      'shellexec',
      'skipifdoesntexist',
      'postinstall',
      'unchecked',
      'skipifsilent',
      'skipifnotsilent',
      'hidewizard',
      ...bitnessFlags(since('5.1.10')),
      ['runasoriginaluser', since('5.2.0')],
      ['dontlogparameters', since('6.1.0')],
      ['logoutput', since('6.3.0')],
    ]),
  ],
] as const satisfies Row[]

/** Where a file's bytes are. These fill the second header block, and several files may share one. */
export const LOCATION = [
  ['firstSlice', u32],
  ['lastSlice', u32],
  ['chunkOffset', u32, before('6.5.2')],
  ['chunkOffset', u64, since('6.5.2')],
  ['offsetInChunk', u64],
  ['size', u64],
  ['chunkSize', u64],
  ['digest', digest],
  ['time', fileTime],
  ['versionHigh', u32],
  ['versionLow', u32],
  [
    'flags',
    flags([
      'hasVersion',
      [null, before('6.4.3')], // has no version
      'timeInUtc',
      [null, before('6.4.3')], // is the uninstaller
      'callsFiltered',
      [null, before('6.4.3')], // touch
      'encrypted',
      'compressed',
      [null, between('5.1.13', '6.4.3')], // solidbreak; until 6.3.0 two bits for signing share its byte
    ]),
  ],
  ['_sign', u8, between('6.3.0', '6.4.3')],
] as const satisfies Row[]
