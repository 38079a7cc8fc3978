import { isAbsolute, resolve } from 'node:path'
import { invalidValue } from '../../core/validate'
import { has } from '../flags'
import type { Command } from '../journal/records'
import { examine } from '../native-files'
import { onWindows } from '../paths'
import type { RunEntry } from '../plan'
import {
  addAction,
  applyInBatches,
  bitnessOf,
  expandLoosely,
  expandPath,
  expandText,
  type Planning,
  type Work,
} from '../planning'
import type { InstallAction } from '../results'
import { messageOf, unabortable, type Settings } from '../settings'
import { runCommand } from './run-command'

export const isUrl = (text: string): boolean => /^[a-z][a-z\d+.-]+:/i.test(text)

function commandOf(entry: RunEntry, planning: Planning): Command {
  const bitness = bitnessOf(entry)
  const address = has(entry, 'shellexec') ? expandText(entry.filename, planning) : ''
  const named = isUrl(address) ? address : expandLoosely(entry.filename, planning, bitness)
  if (!isUrl(address) && !isAbsolute(named) && /[\\/]/.test(named)) {
    throw invalidValue('filename', 'an absolute path, or a name to look for on PATH', named)
  }
  if (onWindows && !has(entry, 'shellexec') && /\.(bat|cmd)[. ]*$/i.test(named)) {
    throw invalidValue(
      'filename',
      "a program, since a batch file needs the flags 'shellexec' and 'waituntilterminated'",
      named,
    )
  }
  return {
    filename: isAbsolute(named) ? resolve(named) : named,
    args: (entry.args ?? []).map((argument) => expandText(argument, planning)),
    workingDir: entry.workingDir ? expandPath(entry.workingDir, 'workingDir', planning, bitness) : undefined,
    verb: entry.verb,
    flags: [...(entry.flags ?? [])],
    acceptExitCodes: entry.acceptExitCodes === 'any' ? 'any' : [...(entry.acceptExitCodes ?? [])],
  }
}

const MISSING = { action: 'skipped', reason: 'it does not exist, and the entry has skipifdoesntexist' } as const
const PRESENT = { action: 'run', reason: 'the plan says so' } as const

export function planRun(entries: readonly RunEntry[], planning: Planning): Work {
  const { settings, result } = planning
  const outcomeOf = (command: Command, exists: (path: string) => unknown): Pick<InstallAction, 'action' | 'reason'> =>
    has(command, 'skipifdoesntexist') && isAbsolute(command.filename) && !exists(command.filename) ? MISSING : PRESENT
  const runs = entries.map((entry) => {
    const command = commandOf(entry, planning)
    const target = command.filename
    const outcome = outcomeOf(command, (path) => planning.layout.willExist(path))
    return { entry, command, target, action: addAction(planning, { kind: 'run', target, ...outcome }) }
  })

  const runAll = (chosen: typeof runs, using: Settings): Promise<void> =>
    applyInBatches(chosen, async (batch) => {
      for (const { command, action } of batch) {
        // An earlier program may have made or removed it.
        Object.assign(
          action,
          outcomeOf(command, (path) => examine(path, 'follow')),
        )
        if (action.action === 'run' && (await runCommand(command, using))) result.restartRequired = true
      }
    })

  return {
    run: () =>
      runAll(
        runs.filter(({ entry }) => !has(entry, 'postinstall')),
        settings,
      ),
    async afterCommit() {
      for (const run of runs.filter(({ entry }) => has(entry, 'postinstall'))) {
        // As in Setup, these wait for a program that can be used at once.
        if (result.restartRequired) Object.assign(run.action, { action: 'skipped', reason: 'a restart is required' })
        else
          await runAll([run], unabortable(settings)).catch(
            (error) => (run.action.reason = `it failed: ${messageOf(error)}`),
          )
      }
    },
  }
}

export function planUninstallRun(entries: readonly RunEntry[], planning: Planning): Work {
  const runs = entries.map((entry) => {
    const command = commandOf(entry, planning)
    const id = entry.runOnceId ?? JSON.stringify([command.filename, ...command.args])
    return { entry, target: command.filename, item: { kind: 'run' as const, id, ...command } }
  })
  return {
    async apply(transaction) {
      await applyInBatches(runs, () => {})
      // `uninstall` goes from the newest item to the oldest.
      for (const { item } of runs.toReversed()) transaction.remember(item)
    },
  }
}
