import { resolve } from 'node:path'
import { getFolderPath, uninstall as uninstallProgram } from '..'
import { changeOptions, changeOptionsOf, modes, sharedAdvice } from './change-options'
import { UsageError, type Command } from './command'
import { describeUninstall } from './install-text'

const advice: Record<string, string> = {
  ...sharedAdvice,
  ERR_RUN_FAILED: 'To remove the program all the same, use --ignore-run-failures.',
  ERR_CORRUPT_DATA: 'For a damaged journal, use --repair.',
}

export const uninstall: Command = {
  operands: 'DIR|--app-id ID',
  summary: 'Remove what install has installed, as one transaction',
  details: 'Files that the user added or changed stay. DIR and --app-id together name one of the programs in a folder.',
  options: {
    'app-id': { value: 'ID', help: "the program's appId, by which it is found without DIR" },
    mode: { value: 'MODE', help: 'with --app-id: only the copy for all users (admin), or for this one (user)' },
    'remove-changed': { help: 'also remove installed files that have changed since' },
    'ignore-run-failures': { help: 'go on although one of its uninstall programs fails' },
    ...changeOptions,
  },
  advise: ({ code = '' }) => advice[code],
  async run(args, work) {
    const appId = args.text('app-id')
    const mode = args.choice('mode', modes)
    const named = appId === undefined || args.operands.length > 0 ? args.operand('DIR or --app-id ID') : undefined
    if (mode && appId === undefined) throw new UsageError('--mode goes with --app-id; a folder has only one mode')
    const dir = named && resolve(named)
    // Windows removes no folder that is a program's working folder.
    if (process.platform === 'win32') process.chdir(getFolderPath('system'))
    const result = await uninstallProgram(appId === undefined ? dir! : { appId, mode, dir }, {
      ...changeOptionsOf(args, work),
      removeChanged: args.has('remove-changed'),
      ignoreRunFailures: args.has('ignore-run-failures'),
    })
    const isDryRun = args.has('dry-run')
    const text = describeUninstall(appId ?? named!, result, isDryRun)
    return { json: result, text, restartRequired: result.restartRequired && !isDryRun }
  },
}
