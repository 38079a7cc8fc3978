// Inno Setup's own words. A word that is not here is refused.

export const fileFlags = [
  '32bit',
  '64bit',
  'comparetimestamp',
  'confirmoverwrite',
  'createallsubdirs',
  'deleteafterinstall',
  'external',
  'fontisnttruetype',
  'ignoreversion',
  'isreadme',
  'noregerror',
  'onlyifdestfileexists',
  'onlyifdoesntexist',
  'overwritereadonly',
  'promptifolder',
  'recursesubdirs',
  'regserver',
  'regtypelib',
  'replacesameversion',
  'restartreplace',
  'setntfscompression',
  'sharedfile',
  'skipifsourcedoesntexist',
  'uninsneveruninstall',
  'uninsnosharedfileprompt',
  'uninsremovereadonly',
  'uninsrestartdelete',
  'unsetntfscompression',
] as const

export const dirFlags = [
  'deleteafterinstall',
  'setntfscompression',
  'uninsalwaysuninstall',
  'uninsneveruninstall',
  'unsetntfscompression',
] as const

export const registryFlags = [
  'createvalueifdoesntexist',
  'deletekey',
  'deletevalue',
  'dontcreatekey',
  'noerror',
  'preservestringtype',
  'uninsclearvalue',
  'uninsdeletekey',
  'uninsdeletekeyifempty',
  'uninsdeletevalue',
] as const

export const iconFlags = [
  'createonlyiffileexists',
  'excludefromshowinnewinstall',
  'preventpinning',
  'runmaximized',
  'runminimized',
  'uninsneveruninstall',
  'useapppaths',
] as const

export const iniFlags = [
  'createkeyifdoesntexist',
  'uninsdeleteentry',
  'uninsdeletesection',
  'uninsdeletesectionifempty',
] as const

export const runFlags = [
  '32bit',
  '64bit',
  'dontlogparameters',
  'logoutput',
  'nowait',
  'postinstall',
  'runhidden',
  'shellexec',
  'skipifdoesntexist',
  'waituntilterminated',
] as const

/** A flag of a file entry. */
export type FileFlag = (typeof fileFlags)[number]
/** A flag of a folder entry. */
export type DirFlag = (typeof dirFlags)[number]
/** A flag of a registry entry. */
export type RegistryFlag = (typeof registryFlags)[number]
/** A flag of a shortcut entry. */
export type IconFlag = (typeof iconFlags)[number]
/** A flag of an INI entry. */
export type IniFlag = (typeof iniFlags)[number]
/** A flag of a run entry. */
export type RunFlag = (typeof runFlags)[number]

/** Words that Inno Setup knows and we do not implement, or not for every section that it has them for. */
export const unimplementedFlags: readonly string[] = [
  'allowunsafefiles',
  'closeonexit',
  'dontcloseonexit',
  'dontcopy',
  'dontverifychecksum',
  'download',
  'extractarchive',
  'foldershortcut',
  'gacinstall',
  'hidewizard',
  'issigverify',
  'nocompression',
  'noencryption',
  'runascurrentuser',
  'runasoriginaluser',
  'runmaximized',
  'runminimized',
  'sign',
  'signcheck',
  'signonce',
  'skipifnotsilent',
  'skipifsilent',
  'solidbreak',
  'sortfilesbyextension',
  'sortfilesbyname',
  'touch',
  'unchecked',
  'waituntilidle',
]

/** Pairs that contradict each other. */
export const exclusiveFlags: readonly (readonly [string, string])[] = [
  ['32bit', '64bit'],
  ['ignoreversion', 'replacesameversion'],
  ['setntfscompression', 'unsetntfscompression'],
  ['uninsalwaysuninstall', 'uninsneveruninstall'],
  ['runmaximized', 'runminimized'],
  ['nowait', 'waituntilterminated'],
  ['logoutput', 'nowait'],
  ['logoutput', 'shellexec'],
]

export const has = <Flag extends string>(
  entry: { flags?: readonly Flag[] | undefined },
  flag: NoInfer<Flag>,
): boolean => entry.flags?.includes(flag) ?? false

export const attributeBits = { readonly: 0x1, hidden: 0x2, system: 0x4, notcontentindexed: 0x2000 } as const

export const trusteeSids = {
  admins: 'S-1-5-32-544',
  authusers: 'S-1-5-11',
  creatorowner: 'S-1-3-0',
  everyone: 'S-1-1-0',
  guests: 'S-1-5-32-546',
  iisiusrs: 'S-1-5-32-568',
  networkservice: 'S-1-5-20',
  powerusers: 'S-1-5-32-547',
  service: 'S-1-5-19',
  system: 'S-1-5-18',
  users: 'S-1-5-32-545',
} as const

export const fileAccessMasks = { full: 0x1f01ff, modify: 0x1301bf, readexec: 0x1200a9 } as const
export const keyAccessMasks = { full: 0xf003f, modify: 0x3001f, read: 0x20019 } as const
