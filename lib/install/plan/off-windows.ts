// What becomes of a plan with `offWindows: 'skip'` on another platform: its files and folders, and a report of the rest.
import { isAbsolute, resolve } from 'node:path'
import { expand } from '../../constants/expand'
import { literal, Span } from '../../constants/syntax'
import { hasCode, messageOf, onWindows, quoted } from '../../core'
import { isAtOrInside } from '../../files'
import { FileFinder } from '../../script/source/files'
import { isElevated } from '../../system/os-info'
import type { PlanContext } from './context'
import { has, type EntryHooks, type Flagged } from './entries'
import { expandLoosely, type Expanding } from './expand'
import type { PlanHeader } from './header'
import type { Windows } from './windows-range'

const DELETING_SECTIONS = ['installDelete', 'uninstallDelete']
const STAYING_SECTIONS = [...DELETING_SECTIONS, 'dirs', 'files']

const windowsFlags = new Set(['regserver', 'regtypelib', 'sharedfile', 'setntfscompression', 'unsetntfscompression'])

/** Windows 11 24H2. A layout is made for today's Windows, so conditions on its version are decided for that. */
const RECENT_WINDOWS: Windows = { major: 10, minor: 0, build: 26_100 }

const NEEDS_WINDOWS = 'off Windows only files and folders are installed'
const WINDOWS_PATH = 'its path is one that only Windows has'

interface Placed extends EntryHooks, Flagged {
  name?: string
  source?: string
  destDir?: string
  destName?: string | undefined
  attribs?: readonly string[] | undefined
  permissions?: readonly unknown[] | undefined
  fontInstall?: string | undefined
}

export const skipsWindowsParts = (plan: PlanHeader): boolean => !onWindows && plan.offWindows === 'skip'

export const standInWindows = (plan: PlanHeader): Windows | undefined =>
  skipsWindowsParts(plan) ? RECENT_WINDOWS : undefined

export const whySectionIsLeftOut = (section: string, plan: PlanHeader): string | undefined =>
  skipsWindowsParts(plan) && !STAYING_SECTIONS.includes(section) ? NEEDS_WINDOWS : undefined

/** Nothing but Windows's own parts needs the rights, so an ordinary user gets the folders of the mode `user`. */
export function headerOffWindows(plan: PlanHeader): PlanHeader {
  if (!skipsWindowsParts(plan)) return plan
  const listing = plan.uninstallCommand === undefined ? [] : [{ target: 'Installed apps', reason: NEEDS_WINDOWS }]
  const mode = plan.mode === 'admin' && !isElevated() ? 'user' : plan.mode
  return { ...plan, mode, uninstallCommand: undefined, skipped: [...(plan.skipped ?? []), ...listing] }
}

/**
 * Expands a path that was written for Windows, or gives undefined if it starts at a drive or at a drive's root. So does
 * `{%USERPROFILE}\bin` here, where that variable is empty, and it must not be taken for `/bin`.
 */
export function pathOffWindows(text: string, context: Expanding): string | undefined {
  const startLength = /^\{(?!\{)/.test(text) ? (new Span(text).endOfConstant(0) ?? text.length) : 0
  const start = expand(text.slice(0, startLength), context.constants, { operation: context.settings.operation })
  if (/^([a-z]:|\\)/i.test(start || text) || (startLength > 0 && start === '')) return undefined
  return expandLoosely(literal(start) + text.slice(startLength), context)
}

/** The paths of the entries come out expanded, so that no `{code:}` is called twice. */
export class EntriesOffWindows {
  readonly #finder = new FileFinder()

  constructor(private readonly context: PlanContext) {}

  /** Gives the entry without what only Windows has, or undefined if it has no place here. It reports both. */
  entry(entry: Placed, section: string, target: string): EntryHooks | undefined {
    if (!skipsWindowsParts(this.context.plan)) return entry
    const placed = this.#withPaths(entry, DELETING_SECTIONS.includes(section))
    if (typeof placed !== 'string') return this.#withoutWindowsProperties(placed, target)
    this.context.skipped.push({ target, reason: placed })
    return undefined
  }

  /** Gives the reason if there is no such path here. */
  #withPaths(entry: Placed, isDeletion: boolean): Placed | string {
    const { context } = this
    const placed = { ...entry }
    try {
      for (const member of ['name', 'destDir', ...(has(entry, 'external') ? ['source'] : [])] as (keyof Placed)[]) {
        const text = entry[member]
        if (typeof text !== 'string' || (member === 'source' && has(entry, 'download'))) continue
        const path = pathOffWindows(text, context)
        if (path === undefined) return WINDOWS_PATH
        if (isDeletion && !isAtOrInside(context.root, resolve(path)))
          return `off Windows nothing is deleted outside {app}, such as ${quoted(path)}`
        // What must be there already is found in any case, as on Windows.
        const isLookedFor = (isDeletion || member === 'source') && isAbsolute(path) && !path.endsWith('/')
        Reflect.set(placed, member, literal(isLookedFor ? this.#finder.resolve('/', path) : path))
      }
    } catch (error) {
      if (hasCode(error, 'ERR_UNSUPPORTED_PLATFORM')) return messageOf(error)
      throw error
    }
    return placed
  }

  #withoutWindowsProperties(entry: Placed, target: string): Placed {
    const { flags = [], attribs = [], permissions = [], fontInstall, ...rest } = entry
    const lost = [
      ...flags.filter((flag) => windowsFlags.has(flag)).map((flag) => `the flag ${flag}`),
      ...attribs.filter((name) => name !== 'readonly').map((name) => `the attribute ${name}`),
      ...(permissions.length > 0 ? ['its permissions'] : []),
      ...(fontInstall ? ['its registration as a font'] : []),
    ]
    if (lost.length === 0) return entry
    this.context.skipped.push({ target, reason: `it goes in without what only Windows has: ${lost.join(', ')}` })
    return {
      ...rest,
      flags: flags.filter((flag) => !windowsFlags.has(flag)),
      attribs: attribs.filter((name) => name === 'readonly'),
    }
  }
}
