// The table of sections. To add one, give it a row, a member of the plan, and export its public types.
import type { PlanHeader } from '../plan'
import { installDelete, uninstallDelete, type DeleteEntry } from './deletions'
import { dirs, type DirEntry } from './dirs'
import { files } from './files'
import type { FileEntry } from './files/entry'
import { fonts } from './fonts'
import { icons, type IconEntry } from './icons'
import { ini, type IniEntry } from './ini'
import { inTheWay } from './in-the-way'
import { installedApps } from './installed-apps'
import { letterCase } from './letter-case'
import { path, type PathEntry } from './path'
import { programs } from './programs'
import { receipt } from './receipt'
import { registration } from './registration'
import { registry } from './registry'
import type { RegistryEntry } from './registry/entry'
import { run, uninstallRun, type RunEntry } from './run'
import { services, type ServiceEntry } from './services'
import { sharedFiles } from './shared-files'
import type { Section } from './shared/section'

export type { DeleteEntry, DirEntry, FileEntry, IconEntry, IniEntry, PathEntry, RegistryEntry, RunEntry }
export type { ServiceEntry }
export type { DirFlag } from './dirs'
export type { FileFlag } from './files/entry'
export type { IconFlag } from './icons'
export type { IniFlag } from './ini'
export type { RegistryFlag, RegistryPermission } from './registry/entry'
export type { RunFlag } from './run'
export type { Attribute, FilePermission, SidPermission, Trustee } from './shared/properties'

/**
 * In the order in which Inno Setup installs them.
 * @internal
 */
export const sections: readonly Section[] = [
  programs,
  installDelete,
  uninstallDelete,
  dirs,
  files,
  fonts,
  sharedFiles,
  registration,
  icons,
  ini,
  inTheWay,
  letterCase,
  services,
  registry,
  path,
  installedApps,
  uninstallRun,
  run,
  receipt,
]

/**
 * What to install. Paths and data may hold constants, and both `\` and `/` separate paths on every platform.
 * An unknown member or flag is refused before any change.
 */
export interface InstallPlan extends PlanHeader {
  files?: readonly FileEntry[] | undefined
  dirs?: readonly (DirEntry | string)[] | undefined
  icons?: readonly IconEntry[] | undefined
  ini?: readonly IniEntry[] | undefined
  registry?: readonly RegistryEntry[] | undefined
  path?: readonly (PathEntry | string)[] | undefined
  /** Deleted first of all, and restored if the installation fails. */
  installDelete?: readonly DeleteEntry[] | undefined
  uninstallDelete?: readonly DeleteEntry[] | undefined
  services?: readonly ServiceEntry[] | undefined
  run?: readonly RunEntry[] | undefined
  uninstallRun?: readonly RunEntry[] | undefined
}
