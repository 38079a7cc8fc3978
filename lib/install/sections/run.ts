import { isAbsolute } from 'node:path'
import { checkArray, checkPath, hasCode, invalidValue, messageOf, onWindows } from '../../core'
import { examine } from '../../files'
import { isElevated } from '../../system'
import { findOriginalUser } from '../../system/original-user'
import { originalUid } from '../../system/unix-user'
import { applyInBatches } from '../apply'
import { unabortable, type InstallAction, type Settings } from '../call'
import { addAction, passOver, passOverFailure, skipped, type Deciding, type Outcome } from '../decide'
import { itemKind, shapes } from '../journal'
import { expandArguments, has, type EntryHooks } from '../plan'
import { commandArguments, entryOf, flagsOf, int32, texts, type Check } from '../plan/checks'
import { locateProgram } from './shared/locate-program'
import { runCommand, wantsOriginalUser, type Command } from './shared/run-command'
import type { Section } from './shared/section'

// prettier-ignore
const runFlags = [
  '32bit', '64bit', 'batch', 'dontlogparameters', 'fromsystemdir', 'logoutput', 'noerror', 'nowait', 'postinstall',
  'runascurrentuser', 'runasoriginaluser', 'runhidden', 'runmaximized', 'runminimized', 'shellexec',
  'skipifdoesntexist', 'waituntilidle', 'waituntilterminated',
] as const

/** A flag of a run entry. */
export type RunFlag = (typeof runFlags)[number]

/** A program to run, without a shell. */
export interface RunEntry extends EntryHooks {
  filename: string
  /** A list is quoted so that the program gets each item as it is. On Windows, a string is the command line itself. */
  args?: readonly string[] | string | undefined
  /** The default is the program's folder. */
  workingDir?: string | undefined
  /** For `shellexec`. */
  verb?: string | undefined
  /** Exit codes that are no failure, besides 0, 1641 and 3010. */
  acceptExitCodes?: readonly number[] | 'any' | undefined
  /** For `uninstallRun`: an upgrade's entry with the same id replaces this one. The default is the command itself. */
  runOnceId?: string | undefined
  flags?: readonly RunFlag[] | undefined
}

function runEntry(flags: readonly RunFlag[]): Check {
  const check = entryOf(
    { filename: checkPath },
    {
      args: commandArguments,
      acceptExitCodes: (value, name) => (value === 'any' ? value : checkArray(value, name, int32)),
      flags: flagsOf(
        flags,
        ['32bit', '64bit'],
        ['nowait', 'waituntilterminated'],
        ['nowait', 'waituntilidle'],
        ['waituntilidle', 'waituntilterminated'],
        ['runhidden', 'runmaximized'],
        ['runhidden', 'runminimized'],
        ['runmaximized', 'runminimized'],
        ['logoutput', 'nowait'],
        ['logoutput', 'waituntilidle'],
        ['logoutput', 'shellexec'],
        ['runascurrentuser', 'runasoriginaluser'],
      ),
      ...texts('workingDir', 'verb', 'runOnceId'),
    },
  )
  return (value, name) => {
    const entry = check(value, name) as RunEntry
    if (entry.verb === undefined || has(entry, 'shellexec')) return entry
    throw invalidValue(`${name}.verb`, "left out without the flag 'shellexec'", entry.verb)
  }
}

const windowsFlags = ['shellexec', 'fromsystemdir', 'runmaximized', 'runminimized', 'waituntilidle'] as const

function windowsFeature(entries: readonly RunEntry[]): string | false {
  const flag = windowsFlags.find((name) => entries.some((entry) => has(entry, name)))
  return flag ? `The flag '${flag}'` : entries.some(({ args }) => typeof args === 'string') && 'A string as args'
}

const { text, optional } = shapes
const exitCodes: shapes.Shape<Command['acceptExitCodes']> = (value, paths) =>
  value === 'any' ? value : shapes.listOf(shapes.plain<number>(Number.isInteger))(value, paths)
const words = shapes.listOf(text)
const args: shapes.Shape<Command['args']> = (value, paths) => (typeof value === 'string' ? text : words)(value, paths)
const members = {
  id: text,
  filename: text,
  args,
  workingDir: optional(text),
  verb: optional(text),
  flags: words,
}
export const runItem = itemKind('run', {
  members: { ...members, acceptExitCodes: exitCodes },
  identity: ({ id }) => id,
  target: ({ filename }) => filename,
})

interface Run {
  entry: RunEntry
  target: string
  command: Command
}

function runOf(entry: RunEntry, deciding: Deciding): Run {
  const { filename, workingDir, flags } = locateProgram(entry, deciding)
  const command: Command = {
    filename,
    args: expandArguments(entry.args ?? [], deciding),
    workingDir,
    verb: entry.verb,
    flags,
    acceptExitCodes: entry.acceptExitCodes === 'any' ? 'any' : [...(entry.acceptExitCodes ?? [])],
  }
  return { entry, target: command.filename, command }
}

const reasonToRun = (entry: RunEntry): string =>
  !onWindows && wantsOriginalUser(entry) && isElevated() && originalUid(process.env) === undefined
    ? 'the plan says so. It runs as root, since neither sudo nor pkexec names another user'
    : 'the plan says so'

/** What a result may tell of the arguments. */
const shownArguments = (command: Command, { dryRun }: Settings): Pick<InstallAction, 'args'> =>
  command.args.length > 0 && (dryRun || !has(command, 'dontlogparameters')) ? { args: command.args.slice() } : {}

const outcomeOf = ({ entry, target }: Run, exists: (path: string) => unknown): Outcome =>
  has(entry, 'skipifdoesntexist') && isAbsolute(target) && !exists(target)
    ? skipped('it does not exist, and the entry has skipifdoesntexist')
    : { action: 'run', reason: reasonToRun(entry) }

type DecidedRun = Run & { action: InstallAction }

const isPostinstall = ({ entry }: Run): boolean => has(entry, 'postinstall')

async function runOne({ entry, target, command, action }: DecidedRun, deciding: Deciding): Promise<void> {
  try {
    if (await runCommand(command, deciding.settings)) deciding.result.restartRequired = true
  } catch (error) {
    if (!has(entry, 'noerror')) throw error
    passOverFailure(deciding, target, error)
    if (hasCode(error, 'ERR_RUN_FAILED')) action.reason = `it failed: ${messageOf(error)}`
    else Object.assign(action, skipped(`it could not be started: ${messageOf(error)}`))
  }
}

const runAll = (runs: DecidedRun[], deciding: Deciding): Promise<void> =>
  applyInBatches(runs, deciding, async (batch) => {
    for (const each of batch) {
      // An earlier program may have made or removed it.
      const outcome = outcomeOf(each, (path) => examine(path, 'follow'))
      Object.assign(each.action, outcome)
      if (outcome.action === 'run') await runOne(each, deciding)
    }
  })

/** A service has no original user while nobody is logged on. Unless the entry insists, it then runs as in Setup. */
async function runPostinstall(each: DecidedRun, deciding: Deciding): Promise<void> {
  const isByDefault = wantsOriginalUser(each.entry) && !has(each.entry, 'runasoriginaluser')
  const hasNoUser = isByDefault && isElevated() && !(await findOriginalUser(deciding.settings))
  if (hasNoUser) each.command.flags.push('runascurrentuser')
  await runAll([each], deciding)
  if (hasNoUser && each.action.action === 'run') each.action.reason += '. It ran elevated, since nobody is logged on'
}

export const run: Section<RunEntry, DecidedRun[]> = {
  name: 'run',
  entry: runEntry(runFlags),
  windowsFeature,

  decide: (entries, deciding) =>
    entries.map((entry) => {
      const each = runOf(entry, deciding)
      const outcome = outcomeOf(each, (path) => deciding.forecast.willExist(path))
      const shown = shownArguments(each.command, deciding.settings)
      return { ...each, action: addAction(deciding, { kind: 'run', target: each.target, ...shown, ...outcome }) }
    }),

  async run(runs, applying) {
    const beforeCommit = runs.filter((each) => !isPostinstall(each))
    if (beforeCommit.length > 0) await applying.transaction.whileProgramsRun(() => runAll(beforeCommit, applying))
  },

  async afterCommit(runs, deciding) {
    const toTheEnd = { ...deciding, settings: unabortable(deciding.settings) }
    for (const each of runs.filter(isPostinstall)) {
      // As in Setup, these are skipped if the program cannot be used until after a restart.
      if (deciding.result.restartRequired) Object.assign(each.action, skipped('a restart is required'))
      else
        await runPostinstall(each, toTheEnd).catch((error) => (each.action.reason = `it failed: ${messageOf(error)}`))
    }
  },
}

/** Windows adds `.exe` to a name that lacks it. */
const isMissing = ({ filename }: Command): boolean =>
  isAbsolute(filename) && !examine(filename, 'follow') && !(onWindows && examine(`${filename}.exe`, 'follow'))

const idOf = ({ entry, command }: Run): string =>
  entry.runOnceId ?? JSON.stringify([command.filename, command.args].flat())

export const uninstallRun: Section<RunEntry, Run[]> = {
  name: 'uninstallRun',
  entry: runEntry(runFlags.filter((flag) => flag !== 'postinstall' && flag !== 'runasoriginaluser')),
  windowsFeature,
  items: [runItem],

  decide(entries, deciding) {
    const runs = entries.map((entry) => runOf(entry, deciding))
    if (!deciding.dryRun) return runs
    const later = new Map<string, Command>(runs.map((each) => [idOf(each), each.command]))
    for (const item of deciding.installed.all(runItem).toReversed()) if (!later.has(item.id)) later.set(item.id, item)
    const shown = (command: Command) => ({ filename: command.filename, ...shownArguments(command, deciding.settings) })
    if (later.size > 0) deciding.result.uninstallPrograms = Array.from(later.values(), shown)
    return runs
  },

  async apply(runs, applying) {
    await applyInBatches(runs, applying, () => {}) // only calls the hooks
    // `uninstall` goes from the newest item to the oldest.
    for (const each of runs.toReversed()) applying.transaction.remember(runItem.of({ id: idOf(each), ...each.command }))
  },

  uninstall: {
    async prepare(removal) {
      const { installed, settings, options, result } = removal
      for (const command of installed.all(runItem).toReversed()) {
        // A program that the user has deleted must not make the rest impossible to remove.
        if (isMissing(command)) {
          passOver(removal, command.filename, 'it is not there to run')
          continue
        }
        const program = { filename: command.filename, ...shownArguments(command, settings) }
        result.programs.push(program)
        const failed = (error: unknown): void => {
          if (!options.ignoreRunFailures && !has(command, 'noerror')) throw error
          passOverFailure(removal, command.filename, error)
          if (!hasCode(error, 'ERR_RUN_FAILED')) result.programs.pop()
        }
        if (!settings.dryRun && (await runCommand(command, settings).catch(failed))) result.restartRequired = true
      }
    },
  },
}
