// Scratch folders that outlast their transaction on Windows, because a program that was set aside there is still running.
import { once } from 'node:events'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { messageOf, type Call } from '../../core'
import { below, change, deepestFirst, examine, isAtOrInside, list, plainFs } from '../../files'
import { getFolderPath, isElevated, restartDelete } from '../../system'
import { actingToken } from '../../system/original-user'
import { runWithToken } from '../../system/run-with-token'
import { createProtected } from '../../system/security'
import type { Settings } from '../call'
import { newId, STATE_FOLDER } from '../journal'

/** Tries for about ten minutes. The folder comes in a variable, so that no character in its name means anything. */
const SWEEPER = 'for /l %i in (1,1,300) do (rd /s /q "%FOLDER%" & (if not exist "%FOLDER%" exit) & ping -n 3 127.0.0.1)'

async function contentsOf(folder: string, call: Call): Promise<{ path: string; isFolder: boolean }[]> {
  const items = await list(folder, call, { recursive: true })
  return items.map(({ name, kind }) => ({ path: below(folder, name), isFolder: kind === 'folder' }))
}

/** Only an elevated process can ask for it. The next call in the folder is the other way. */
export async function deleteAtRestart(folder: string, settings: Settings): Promise<void> {
  if (!isElevated()) return
  try {
    const paths = (await contentsOf(folder, settings)).map(({ path }) => path)
    for (const path of deepestFirst([...paths, folder])) restartDelete(path)
  } catch (error) {
    settings.log?.(`Not scheduled for the restart: ${messageOf(error)}`)
  }
}

async function deleteOnceFree(folder: string, { operation }: Call): Promise<void> {
  const system = getFolderPath('system')
  const file = join(system, 'cmd.exe')
  const args = `/d /v:off /s /c "${SWEEPER}"`
  const env = { SystemRoot: dirname(system), PATH: system, FOLDER: folder }
  const token = actingToken()
  if (token) {
    const environment = Object.entries(env).map((variable) => variable.join('='))
    const program = { file, args, environment, workingDirectory: system, show: 'hidden', detached: true } as const
    await runWithToken(program, token, { operation })
    return
  }
  const { spawn } = require('node:child_process') as typeof import('node:child_process')
  const options = { cwd: system, env, stdio: 'ignore', detached: true, windowsHide: true } as const
  const child = spawn(file, [args], { ...options, windowsVerbatimArguments: true })
  await once(child, 'spawn')
  child.unref()
}

/**
 * After a removal there is no next call, so the running files move out of the way of the folder `top`, within their
 * volume, and are deleted there once they are free. Gives whether the leftover is gone.
 */
export async function evict(leftover: string, top: string, settings: Settings): Promise<boolean> {
  // An ordinary user must not be able to swap a folder that is deleted with more rights than theirs.
  const temporary = isElevated() ? join(getFolderPath('windows'), 'Temp') : tmpdir()
  const parent = [temporary, dirname(top)].find(
    (path) => !isAtOrInside(top, path) && examine(path, 'follow')?.device === examine(leftover)?.device,
  )
  if (parent === undefined) return false
  const bin = join(parent, `${STATE_FOLDER}-${newId()}`)
  try {
    const files = (await contentsOf(leftover, settings)).filter(({ isFolder }) => !isFolder)
    if (isElevated()) createProtected(bin, true)
    else plainFs.mkdirSync(bin)
    await change(
      files.map(({ path }, index) => ({ kind: 'move', from: path, path: join(bin, `${index}`) })),
      settings,
    )
    await change([{ kind: 'remove-tree', path: leftover }], settings)
    return true
  } catch (error) {
    settings.log?.(`Could not clear ${leftover}: ${messageOf(error)}`)
    return false
  } finally {
    await change([{ kind: 'remove-empty-folder', path: bin }], settings)
    if (examine(bin)) {
      await deleteAtRestart(bin, settings)
      await deleteOnceFree(bin, settings).catch((error) => settings.log?.(`Left behind: ${bin} (${messageOf(error)})`))
    }
  }
}
