// What is installed in a given folder.
import { failure, messageOf, quoted } from '../../core'
import { examine } from '../../files'
import type { Installation, Settings, Skipped } from '../call'
import { guestJournalOf, isApp, Journal, journalsIn, mainJournalOf, type App } from '../journal'
import { sections } from '../sections/table'

export function describe(app: App, dir: string, installer: Installation['installer']): Installation {
  const { appId, appName, appVersion, mode, language, type, components = [], tasks = [] } = app
  return {
    ...{ appId, appName, appVersion, dir, mode },
    ...(language !== undefined && { language }),
    ...(type !== undefined && { type }),
    ...{ components: [...components], tasks: [...tasks], installer },
  }
}

/** The journal that the program has in the folder, or else the folder's main one. */
export function journalPathOf(root: string, appId: string | undefined): string {
  const own = appId === undefined ? undefined : guestJournalOf(root, appId)
  return own && examine(own) ? own : mainJournalOf(root)
}

/** It takes no lock, so it shows what was last committed. */
export const readJournal = (root: string, settings: Settings, path: string): Promise<Journal> =>
  Journal.open(root, settings, sections, 'read', path)

export async function readableJournalsIn(root: string, settings: Settings, except?: string): Promise<Journal[]> {
  const journals: Journal[] = []
  for (const path of journalsIn(root).filter((each) => each !== except)) {
    const reading = readJournal(root, { ...settings, repair: false }, path)
    const journal = await reading.catch((error) => void settings.log?.(messageOf(error)))
    if (journal?.installed.app) journals.push(journal)
  }
  return journals
}

/** With `sharedDir` a program leaves the main journal to the host, unless it has that one already. */
export async function journalPathFor(
  root: string,
  { appId, sharedDir }: { appId: string; sharedDir?: boolean | undefined },
  settings: Settings,
): Promise<string> {
  const path = journalPathOf(root, appId)
  if (!sharedDir || path !== mainJournalOf(root)) return path
  const main = await readJournal(root, settings, path).catch(() => undefined)
  return isApp(main?.installed.app, appId) ? path : guestJournalOf(root, appId)
}

export async function notInstalled(root: string, appId: string | undefined, settings: Settings): Promise<Error> {
  const others = (await readableJournalsIn(root, settings)).map(({ installed }) => quoted(installed.app!.appId))
  const subject = appId === undefined ? 'Nothing is' : `${quoted(appId)} is not`
  const hint = others.length > 0 ? `. To mean one of the programs there, give its appId: ${others.join(', ')}` : ''
  return failure(settings, 'ENOENT', `${subject} installed in ${quoted(root)}${hint}`, root)
}

export function refuseUnfinished({ unfinished, root }: Journal, settings: Settings, purpose: string): void {
  if (!unfinished || unfinished.commit) return
  const message = `An installation in ${quoted(root)} is unfinished. Call recover before ${purpose}`
  throw failure(settings, 'EBUSY', message, root)
}

/** What `repair` has to tell. */
export function damageIn({ path, salvaged }: Journal): Skipped[] {
  if (!salvaged) return []
  const reason = `it was damaged, so some of what it listed may stay behind. Its copy is ${quoted(salvaged.copy)}`
  const abandoned = 'it holds files that an interrupted installation had set aside, and their places are unknown'
  return [{ target: path, reason }, ...salvaged.abandoned.map((target) => ({ target, reason: abandoned }))]
}
