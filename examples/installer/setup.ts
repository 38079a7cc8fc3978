// A small, complete installer. Its switches are spelt as Inno Setup's:
//
//   /DIR=folder    where to install, or what to remove
//   /CURRENTUSER   for this user, even when elevated
//   /DRYRUN        list what would be done
//   /UNINSTALL     remove the program
//   /VERBOSE       print the log
import { mkdtempSync, renameSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { expandConstant, install, isElevated, restartDelete, uninstall, type UninstallOptions } from 'inno-native'
import { planFor, type Packaging } from './plan'

const [SUCCESS, FAILURE, CANCELLED, RESTART_REQUIRED] = [0, 1, 2, 3010]

/** Windows does not delete a running program, but lets it move within its volume. */
function moveThisProgramAway(): void {
  const folder = mkdtempSync(join(tmpdir(), 'example-uninstaller-'))
  const moved = join(folder, basename(process.execPath))
  renameSync(process.execPath, moved)
  process.chdir(tmpdir())
  if (isElevated()) for (const path of [moved, folder]) restartDelete(path)
}

async function remove(dir: string, options: UninstallOptions): Promise<boolean> {
  const first = await uninstall(dir, { ...options, retries: 0 })
  let { kept } = first
  // Files in use stay in the journal, so a second call takes them.
  if (kept.includes(process.execPath)) {
    try {
      moveThisProgramAway()
      kept = (await uninstall(dir, options)).kept
    } catch (error) {
      console.error(`The uninstaller itself stays: ${(error as Error).message}`)
    }
  }
  console.log(`Removed ${first.removed.length} files from ${dir}`)
  for (const path of kept) console.log(`Kept ${path}`)
  return first.restartRequired
}

/** Gives the process's exit code. */
export async function runSetup(argv: string[], packaging: Packaging): Promise<number> {
  const given = (name: string): boolean => argv.some((word) => word.toUpperCase() === name)
  const plan = planFor(packaging, given('/CURRENTUSER') ? 'user' : undefined)
  const interruption = new AbortController()
  const interrupt = (): void => interruption.abort()
  const options = { signal: interruption.signal, onLog: given('/VERBOSE') ? console.log : undefined }
  // Ctrl+C rolls back. If the process is killed instead, the next run does.
  process.once('SIGINT', interrupt)
  try {
    if (given('/UNINSTALL')) {
      const isInstalledCopy = basename(process.execPath).toLowerCase() === 'uninstall.exe'
      const dir = isInstalledCopy ? dirname(process.execPath) : expandConstant(plan.dir, { argv, mode: plan.mode })
      return (await remove(dir, options)) ? RESTART_REQUIRED : SUCCESS
    }
    const dryRun = given('/DRYRUN')
    const { dir, files, actions, restartRequired } = await install(plan, { ...options, argv, dryRun })
    if (dryRun) {
      for (const { action, path, reason } of files) console.log(`${action} ${path}: ${reason}`)
      for (const { action, target, reason } of actions) console.log(`${action} ${target}: ${reason}`)
      return SUCCESS
    }
    console.log(`Installed ${plan.appName} ${plan.appVersion} in ${dir}`)
    return restartRequired ? RESTART_REQUIRED : SUCCESS
  } catch (error) {
    console.error((error as Error).message)
    return interruption.signal.aborted ? CANCELLED : FAILURE
  } finally {
    process.off('SIGINT', interrupt)
  }
}
