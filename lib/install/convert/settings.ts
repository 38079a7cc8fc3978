// [Icons], [INI] and [Registry] as a plan's entries.
import type { SetupIcon, SetupIniEntry, SetupRegistryEntry } from '../../script/setup-info'
import type { IconEntry, IconFlag, IniEntry, IniFlag, RegistryEntry, RegistryFlag } from '../sections/table'

export const iconEntryOf = (icon: SetupIcon): IconEntry => ({
  // A plan takes away one such ending, and Setup none.
  name: icon.name.replace(/\.(lnk|url)$/i, '$&$&'),
  filename: icon.filename,
  args: icon.parameters,
  workingDir: icon.workingDir,
  iconFilename: icon.iconFilename,
  iconIndex: icon.iconIndex || undefined,
  comment: icon.comment,
  appUserModelId: icon.appUserModelId,
  appUserModelToastActivatorClsid: icon.appUserModelToastActivatorClsid,
  hotkey: icon.hotKey || undefined,
  flags: [...icon.flags, 'fromsystemdir'] as IconFlag[],
})

/** A file without a folder lies in Windows's own, and one without a name is win.ini. */
export const iniEntryOf = ({ filename, section, key, flags }: SetupIniEntry): IniEntry => ({
  filename: /^[{\\/]|^.:/.test(filename) ? filename : `{win}\\${filename || 'win.ini'}`,
  section,
  key,
  flags: flags as IniFlag[],
})

export const registryEntryOf = ({ key, name, type, data, flags, permissions }: SetupRegistryEntry): RegistryEntry => ({
  key,
  name,
  type,
  data: type === 'none' ? undefined : typeof data === 'string' ? data : data.toString('hex'),
  flags: [...flags, 'spareshared'] as RegistryFlag[],
  permissions,
})
