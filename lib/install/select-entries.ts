import { has, type FileFlag } from './flags'
import { onWindows } from './paths'
import type { DirEntry, EntryHooks, FileEntry, InstallPlan, PathEntry } from './plan'
import { propertiesOf } from './properties'
import { failure, type Settings } from './settings'

const sections = [
  'installDelete',
  'uninstallDelete',
  'dirs',
  'files',
  'icons',
  'ini',
  'registry',
  'path',
  'uninstallRun',
  'run',
] as const

type Section = (typeof sections)[number]

/** A plan with every section, and in each only the entries that passed their `check`. */
export type SelectedPlan = Omit<InstallPlan, Section> & {
  [Name in Exclude<Section, 'dirs' | 'path'>]: NonNullable<InstallPlan[Name]>
} & { dirs: readonly DirEntry[]; path: readonly PathEntry[] }

const windowsFileFlags: readonly FileFlag[] = ['regserver', 'regtypelib', 'sharedfile']

function windowsFeatureOf(entry: FileEntry | DirEntry): string | undefined {
  const { attribs, permissions, compression } = propertiesOf(entry)
  const attribute = attribs?.find((name) => name !== 'readonly')
  if (attribute) return `The attribute '${attribute}'`
  if (permissions?.length) return 'An entry with permissions'
  if (compression !== undefined) return 'NTFS compression'
  if (!('source' in entry)) return undefined
  const flag = windowsFileFlags.find((each) => has(entry, each))
  return flag ? `The flag '${flag}'` : entry.fontInstall && 'fontInstall'
}

function findWindowsFeature(plan: SelectedPlan): string | undefined {
  const section = (['icons', 'registry', 'path'] as const).find((name) => plan[name].length > 0)
  if (section) return `plan.${section}`
  if (plan.uninstallCommand !== undefined) return 'plan.uninstallCommand'
  if ([...plan.run, ...plan.uninstallRun].some((entry) => has(entry, 'shellexec'))) return "The flag 'shellexec'"
  return [...plan.files, ...plan.dirs].map(windowsFeatureOf).find(Boolean)
}

export async function selectEntries(plan: InstallPlan, settings: Settings): Promise<SelectedPlan> {
  const chosen: Partial<Record<Section, EntryHooks[]>> = {}
  for (const name of sections) {
    const kept: EntryHooks[] = (chosen[name] = [])
    for (const given of plan[name] ?? []) {
      const entry: EntryHooks = typeof given === 'string' ? ({ name: given } as DirEntry) : given
      if (!entry.check || (await entry.check())) kept.push(entry)
    }
  }
  const selected = { ...plan, ...chosen } as SelectedPlan
  const feature = onWindows ? undefined : findWindowsFeature(selected)
  if (feature)
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', `${feature} needs Windows; this is ${process.platform}`)
  return selected
}

export const hasChecks = (plan: InstallPlan): boolean =>
  sections.some((name) => plan[name]?.some((entry) => typeof entry !== 'string' && entry.check))
