// Makes a SetupInfo of a script, with the defaults and the checks of Inno Setup's compiler.
import { resolve } from 'node:path'
import { attemptAsync, checkOptions, checkPath, throwIfAborted } from '../../core'
import { readingOf, readScriptNames, type ReadScriptOptions } from '../options'
import { outlineOfSource } from '../pascal'
import { preprocess } from '../preprocessor'
import type { SetupInfo } from '../setup-info'
import type { Reading } from '../source/files'
import type { Line } from '../source/line'
import { readFiles } from './files'
import { readLanguages } from './languages'
import { readChoices } from './sections/choices'
import { readDirectives } from './sections/directives'
import { describeHeader } from './sections/header'
import { readIcons } from './sections/icons'
import { readDeletions, readDirs, readIni } from './sections/plain'
import { readRegistry } from './sections/registry'
import { readRun } from './sections/run'
import { placed, Script } from './syntax/script'

export { placeOf } from './syntax/script'

/** The compiler whose defaults we follow, 6.4.1, writes this format. */
const DATA_VERSION = '6.4.0.1'

/** `lines` have been through the preprocessor. Sections are read in the compiler's order, whatever the script's. */
export async function describeScript(path: string, lines: readonly Line[], reading: Reading): Promise<SetupInfo> {
  const script = await Script.of(path, lines, reading)
  const directives = await readDirectives(script)
  const header = describeHeader(script, directives)
  const { languages, messages } = await readLanguages(script)
  const choices = await readChoices(script, header)
  const dirs = await readDirs(script)
  const icons = await readIcons(script)
  const ini = await readIni(script)
  const registry = await readRegistry(script)
  const installDelete = await readDeletions(script, 'InstallDelete')
  const uninstallDelete = await readDeletions(script, 'UninstallDelete')
  const run = await readRun(script, 'Run')
  const uninstallRun = await readRun(script, 'UninstallRun')
  const { files, emptyFolders, readmes } = await readFiles(script, directives)
  script.checkMessageNames(messages)
  const code = script.sections.linesOf('Code')
  const setup: SetupInfo = {
    dataVersion: DATA_VERSION,
    codePage: undefined,
    ...header,
    compression: files.some((file) => file.sourcePath) ? header.compression : 'none',
    // The compiler also makes code for a script that only calls built-in functions.
    hasCode: code.length > 0 || script.callsCode,
    ...outlineOfSource(code),
    languages,
    messages,
    ...choices,
    dirs: dirs.concat(emptyFolders),
    files,
    icons,
    ini,
    registry,
    installDelete,
    uninstallDelete,
    run: readmes.toReversed().concat(run),
    uninstallRun,
  }
  return placed(setup, directives.placeOf())
}

/** `path` is absolute. */
export async function readSetupInfo(path: string, reading: Reading): Promise<SetupInfo> {
  throwIfAborted(reading.signal)
  return describeScript(path, await preprocess(path, reading), reading)
}

export const readScript = (path: string, options?: ReadScriptOptions): Promise<SetupInfo> =>
  attemptAsync('readScript', async () =>
    readSetupInfo(resolve(checkPath(path, 'path')), readingOf(checkOptions(options, readScriptNames))),
  )
