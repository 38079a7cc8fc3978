// What becomes of a plan with `offWindows: 'skip'` on another platform: its files and folders, and a report of the rest.
import { hasCode, messageOf, onWindows } from '../../core'
import { isElevated } from '../../system/os-info'
import type { PlanContext } from './context'
import type { EntryHooks, Flagged } from './entries'
import { expandLoosely } from './expand'
import type { PlanHeader } from './header'
import type { Windows } from './windows-range'

/** The sections that stay, and the members of their entries that hold a path. */
const pathMembers: Partial<Record<string, string[]>> = {
  installDelete: ['name'],
  uninstallDelete: ['name'],
  dirs: ['name'],
  files: ['destDir', 'destName', 'source'],
}

const windowsFlags = new Set(['regserver', 'regtypelib', 'sharedfile', 'setntfscompression', 'unsetntfscompression'])

/** Windows 11 24H2. A layout is made for today's Windows, so conditions on its version are decided for that. */
const RECENT_WINDOWS: Windows = { major: 10, minor: 0, build: 26_100 }

const NEEDS_WINDOWS = 'off Windows only files and folders are installed'

interface Placed extends EntryHooks, Flagged {
  attribs?: readonly string[] | undefined
  permissions?: readonly unknown[] | undefined
  fontInstall?: string | undefined
}

export const skipsWindowsParts = (plan: PlanHeader): boolean => !onWindows && plan.offWindows === 'skip'

export const isWindowsPath = (path: string): boolean => /^([a-z]:|\\\\)/i.test(path)

export const standInWindows = (plan: PlanHeader): Windows | undefined =>
  skipsWindowsParts(plan) ? RECENT_WINDOWS : undefined

export const whySectionIsLeftOut = (section: string, plan: PlanHeader): string | undefined =>
  skipsWindowsParts(plan) && !pathMembers[section] ? NEEDS_WINDOWS : undefined

/** Nothing but Windows's own parts needs the rights, so an ordinary user gets the folders of the mode `user`. */
export function headerOffWindows(plan: PlanHeader): PlanHeader {
  if (!skipsWindowsParts(plan)) return plan
  const listing = plan.uninstallCommand === undefined ? [] : [{ target: 'Installed apps', reason: NEEDS_WINDOWS }]
  const mode = plan.mode === 'admin' && !isElevated() ? 'user' : plan.mode
  return { ...plan, mode, uninstallCommand: undefined, skipped: [...(plan.skipped ?? []), ...listing] }
}

function whyNowhere(entry: EntryHooks, section: string, context: PlanContext): string | undefined {
  const isOnDisk = context.plan.payload === undefined || (entry as Flagged).flags?.includes('external')
  for (const member of pathMembers[section]!) {
    const text: string | undefined = Reflect.get(entry, member)
    if (text === undefined || (member === 'source' && !isOnDisk)) continue
    if (isWindowsPath(text)) return 'its path is one that only Windows has'
    // A function of the caller's may ask a question, so it is called once, by the section.
    if (!text.includes('{') || text.includes('{code:')) continue
    try {
      expandLoosely(text, context)
    } catch (error) {
      if (hasCode(error, 'ERR_UNSUPPORTED_PLATFORM')) return messageOf(error)
    }
  }
  return undefined
}

/** Gives the entry without what only Windows has, or undefined if it has no place here. It reports both. */
export function entryOffWindows(
  entry: EntryHooks,
  section: string,
  target: string,
  context: PlanContext,
): EntryHooks | undefined {
  if (!skipsWindowsParts(context.plan)) return entry
  const reason = whyNowhere(entry, section, context)
  if (reason) return void context.skipped.push({ target, reason })

  const { flags = [], attribs = [], permissions = [], fontInstall, ...rest } = entry as Placed
  const lost = [
    ...flags.filter((flag) => windowsFlags.has(flag)).map((flag) => `the flag ${flag}`),
    ...attribs.filter((name) => name !== 'readonly').map((name) => `the attribute ${name}`),
    ...(permissions.length > 0 ? ['its permissions'] : []),
    ...(fontInstall ? ['its registration as a font'] : []),
  ]
  if (lost.length === 0) return entry
  context.skipped.push({ target, reason: `it goes in without what only Windows has: ${lost.join(', ')}` })
  const portable: Placed = {
    ...rest,
    flags: flags.filter((flag) => !windowsFlags.has(flag)),
    attribs: attribs.filter((name) => name === 'readonly'),
  }
  return portable
}
