import { install as installPlan, type InstallPlan } from '..'
import { changeOptions, changeOptionsOf, sharedAdvice } from './change-options'
import { UsageError, type Arguments, type Command, type Option } from './command'
import { kindOf } from './input-kind'
import { checkOptionsApply, inputs, setupArguments } from './install-inputs'
import { describeInstall } from './install-text'
import { literalPath } from './plan-file'
import { archiveOptionsOf, sourceOptions, withPrompt } from './source'

const options: Record<string, Option> = {
  directory: { short: 'd', value: 'DIR', help: 'where to install (default: where it is installed, or else its own)' },
  'shared-dir': { help: "go into another program's folder, as a plug-in does" },
  ...changeOptions,
  mode: { value: 'MODE', help: 'install for all users (admin), or for this one (user)' },
  type: { value: 'NAME', help: 'the setup type' },
  components: { value: 'A,B', help: 'the components; *A takes its children too, and !A leaves one out' },
  tasks: { value: 'A,B', help: 'the tasks, likewise' },
  'no-tasks': { help: 'choose no task' },
  language: { value: 'NAME', help: 'the language to install in' },
  param: { value: 'NAME=VALUE', help: 'the value of {param:NAME}; may be repeated' },
  'ignore-code': { help: 'install without what the [Code] section would do' },
  define: { short: 'D', value: 'NAME[=VALUE]', help: "a script's #define, or a niminst variable; may be repeated" },
  'include-path': {
    value: 'DIR',
    help: "a further folder for a script's #include and compiler: files; may be repeated",
  },
  prefix: { value: 'DIR', help: 'for niminst off Windows: the folder that has bin, lib and share' },
  root: { value: 'DIR', help: 'for niminst: where its files are (default: the current folder)' },
  ...sourceOptions,
  sha256: { value: 'HEX', help: "fail unless the installer, or a plan's payload, has this digest" },
  'code-page': { value: 'N', help: 'the code page of text that is not in Unicode, such as 932' },
  architecture: { value: 'NAME', help: 'install as on x64, ia32 or arm64 Windows' },
}

const advice: Record<string, string> = {
  ...sharedAdvice,
  EEXIST: 'If the folder holds another program, choose one with -d, or add --shared-dir for a plug-in.',
  ERR_ELEVATION_REQUIRED: `${sharedAdvice.ERR_ELEVATION_REQUIRED} A program that allows it installs without, by --mode user.`,
}

function chosenTasks(args: Arguments): string[] | undefined {
  if (args.has('no-tasks') && args.has('tasks')) throw new UsageError('give --tasks or --no-tasks, not both')
  return args.has('no-tasks') ? [] : args.list('tasks')
}

function placed(plan: InstallPlan, args: Arguments): InstallPlan {
  const dir = args.text('directory')
  return { ...plan, ...(dir && { dir: literalPath(dir) }), ...(args.has('shared-dir') && { sharedDir: true }) }
}

const withStored = (argv: string[], { constants }: InstallPlan): string[] => argv.concat(constants?.argv ?? [])

export const install: Command = {
  operands: 'FILE',
  summary: 'Install or upgrade a program: a failure or Ctrl-C undoes it all',
  details:
    'FILE is an Inno Setup installer (SETUP.exe) or script (SCRIPT.iss), a plan (PLAN.json), or a niminst file (NIMINST.ini).',
  options,
  advise: (error) =>
    'missingCode' in error ? 'To install without that code, use --ignore-code.' : advice[error.code ?? ''],
  async run(args, work) {
    const path = args.operand('FILE')
    const choices = { type: args.text('type'), components: args.list('components'), tasks: chosenTasks(args) }
    const argv = setupArguments(args)
    const input = inputs[await kindOf(path)]
    checkOptionsApply(args, input)
    const isDryRun = args.has('dry-run')
    return withPrompt(await archiveOptionsOf(args, work), work.signal, async (opening) => {
      const plan = placed(await input.plan(path, args, { ...opening, signal: work.signal }), args)
      const result = await installPlan(plan, {
        ...changeOptionsOf(args, work),
        ...choices,
        argv: withStored(argv, plan),
      })
      const { appId, appName, appVersion } = plan
      const json = { appId, appName, appVersion, ...result }
      return {
        json,
        text: describeInstall(plan, result, isDryRun),
        restartRequired: result.restartRequired && !isDryRun,
      }
    })
  },
}
