// What `install` and `uninstall` print.
import type { Applications, InstallAction, InstallPlan, InstallResult, Skipped, UninstallResult } from '..'
import { formatCount, formatLines, formatSkipped } from './text'

/** So that a reader sees where each argument ends. */
const word = (text: string): string => (/^[^\s"']+$/.test(text) ? text : `"${text.replaceAll('"', '\\"')}"`)

/** Arguments in one string are a Windows command line already. */
const commandLine = (program: string, args: string[] | string = []): string =>
  [word(program), ...(typeof args === 'string' ? [args] : args.map(word))].join(' ')

const skippedLine = ({ target, reason }: Skipped): string => formatSkipped({ path: target, reason })

const verbs: Record<InstallAction['kind'], string> = {
  download: 'download',
  delete: 'delete',
  dir: 'create the folder',
  icon: 'create the shortcut',
  ini: 'edit',
  registry: 'change',
  path: 'add to PATH',
  register: 'register',
  service: 'set up the service',
  run: 'run',
}

/** A dry run lists every action. A real one lists only the programs, since they may have failed after the commit. */
function actionLines({ kind, target, args, action, reason }: InstallAction, isDryRun: boolean): string[] {
  const subject = kind === 'run' ? commandLine(target, args) : target
  if (action === 'skipped') return kind === 'dir' ? [] : [skippedLine({ target: subject, reason })]
  if (isDryRun) return [`Would ${action === 'deleted' ? 'delete' : verbs[kind]} ${subject} (${reason})`]
  return kind === 'run' ? [`Ran ${subject} (${reason})`] : []
}

function applicationLines(applications: Applications | undefined, isDryRun: boolean): string[] {
  const named = ({ name, pid }: { name: string; pid: number }): string => `${name} (process ${pid})`
  return [
    ...(applications?.closed ?? []).map((each) => `${isDryRun ? 'Would ask to close' : 'Closed'} ${named(each)}`),
    ...(applications?.remaining ?? []).map((each) => `Still running: ${named(each)}`),
  ]
}

const restartLines = (isRequired: boolean, isDryRun: boolean): string[] =>
  isRequired ? [isDryRun ? 'A restart would be needed.' : 'Restart the computer to finish.'] : []

export function describeInstall(plan: InstallPlan, result: InstallResult, isDryRun: boolean): string {
  const { files, removed, previous, dir } = result
  const fileLines = files.flatMap(({ path, action, reason, unchanged, inUse }) => {
    if (action === 'skipped') return formatSkipped({ path, reason })
    const note = unchanged ? ' (it is right already)' : inUse ? ' (it is in use now)' : ''
    if (action === 'on-restart') return `${isDryRun ? 'Would replace' : 'Will replace'} ${path} at the restart`
    return isDryRun ? `Would install ${path}${note}` : []
  })
  const program = `${plan.appName} ${plan.appVersion}`.trim()
  const count = formatCount(files.filter(({ action }) => action !== 'skipped').length, 'file')
  const over = previous ? `, over ${previous.appVersion ? `version ${previous.appVersion}` : 'an earlier copy'}` : ''
  return formatLines([
    ...applicationLines(result.applications, isDryRun),
    ...fileLines,
    ...removed.map((path) => `${isDryRun ? 'Would remove' : 'Removed'} ${path}`),
    ...result.actions.flatMap((action) => actionLines(action, isDryRun)),
    ...(isDryRun ? (result.uninstallPrograms ?? []) : []).map(
      ({ filename, args }) => `A later uninstall would run ${commandLine(filename, args)}`,
    ),
    ...result.skipped.map(skippedLine),
    `${isDryRun ? 'Would install' : 'Installed'} ${program} in ${dir}${over}: ${count}`,
    ...restartLines(result.restartRequired, isDryRun),
  ])
}

export function describeUninstall(subject: string, result: UninstallResult, isDryRun: boolean): string {
  const { removed, kept, skipped, programs = [] } = result
  const explained = new Set(skipped.map(({ target }) => target))
  return formatLines([
    ...applicationLines(result.applications, isDryRun),
    ...programs.map(({ filename, args }) => `${isDryRun ? 'Would run' : 'Ran'} ${commandLine(filename, args)}`),
    ...(isDryRun ? removed : []).map((path) => `Would remove ${path}`),
    ...skipped.map(skippedLine),
    ...kept.filter((path) => !explained.has(path)).map((path) => `${isDryRun ? 'Would keep' : 'Kept'} ${path}`),
    `${isDryRun ? 'Would uninstall' : 'Uninstalled'} ${subject}: ${formatCount(removed.length, 'file')}`,
    ...restartLines(result.restartRequired, isDryRun),
  ])
}
