// What `install` and `uninstall` share.
import type { ChangeOptions } from '..'
import type { WorkOptions } from '../core/options'
import type { Arguments, Option } from './command'

export const modes = ['admin', 'user'] as const

export const changeOptions: Record<string, Option> = {
  'dry-run': { help: 'show what would be done, with every program that would be run, and change nothing' },
  'close-applications': { help: 'ask the programs that use the files to close' },
  repair: { help: 'go on with what is intact in a damaged journal' },
}

export const changeOptionsOf = (args: Arguments, work: WorkOptions): ChangeOptions => ({
  ...work,
  dryRun: args.has('dry-run'),
  closeApplications: args.has('close-applications'),
  repair: args.has('repair'),
})

const elevate = process.platform === 'win32' ? 'as administrator' : 'as root'

export const sharedAdvice: Record<string, string> = {
  ERR_ELEVATION_REQUIRED: `Run the command ${elevate}.`,
  ERR_FILE_IN_USE: 'Close the program that uses the file, or try --close-applications.',
  ERR_ROLLBACK_FAILED: 'Nothing is lost. Remove the cause, and run the command again.',
}
