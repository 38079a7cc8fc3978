import { mkdtemp } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { checkConstantContext, type ConstantContext } from '../constants/context'
import { osBitness } from '../constants/machine'
import { throwIfAborted } from '../core/errors'
import { checkBoolean, checkOptions, invalidValue, optional } from '../core/validate'
import { isElevated } from '../system'
import { checkPlan } from './check-plan'
import { planFiles } from './files'
import { has } from './flags'
import { Journal } from './journal/journal'
import type { Ledger } from './journal/ledger'
import { Layout } from './layout'
import { change, examine, isFolder } from './native-files'
import { ancestorsOf, onWindows, quoted, STATE_FOLDER } from './paths'
import type { InstallPlan } from './plan'
import { checkTarget, expandLoosely, phases, type Planning, type Work } from './planning'
import { foreignItems } from './relocation'
import type { InstallOptions, InstallResult } from './results'
import { planDirs } from './sections/dirs'
import { hasChecks, selectEntries, type SelectedPlan } from './select-entries'
import { checkSettings, failure, unabortable } from './settings'
import { hasTraces, realPathOf, withHome, type Home } from './transaction/home'
import { settle } from './transaction/settle'
import { newTransactionId, transact } from './transaction/transaction'

/** What is known before the folder is looked at. */
interface Setup extends Pick<
  Planning,
  'settings' | 'root' | 'mode' | 'bitness' | 'dryRun' | 'constants' | 'temporary'
> {
  id: string
  /** Whether a constant has named `{tmp}` so far. */
  usesTemporary(): boolean
}

function setUp(plan: InstallPlan, options: InstallOptions): Setup {
  const settings = checkSettings('install', options)
  const dryRun = optional(options.dryRun, 'options.dryRun', checkBoolean) ?? false
  const { argv, messages, code, src, srcexe, uninstallexe, log, userInfo } = checkConstantContext(options, 'options')
  const mode = plan.mode ?? (isElevated() ? 'admin' : 'user')
  const bitness = plan.bitness ?? osBitness()
  if (onWindows && bitness > osBitness())
    throw failure(settings, 'ERR_UNSUPPORTED_PLATFORM', 'The plan needs 64-bit Windows')
  if (onWindows && mode === 'admin' && !isElevated()) {
    throw failure(settings, 'ERR_ELEVATION_REQUIRED', "Installing in the mode 'admin' needs administrator rights")
  }
  const id = newTransactionId()
  const temporary = join(realPathOf(tmpdir()), `${STATE_FOLDER}-${newTransactionId()}`)
  let usesTemporary = false
  const constants: ConstantContext = {
    ...{ argv, messages, code, src, srcexe, uninstallexe, log, userInfo, mode, bitness },
    groupName: plan.groupName ?? plan.appName,
    language: plan.language,
    get tmp() {
      usesTemporary = true
      return temporary
    },
  }
  const dir = expandLoosely(plan.dir, { settings, constants })
  if (dir === '' || usesTemporary) throw invalidValue('plan.dir', 'a folder that outlasts the installation', plan.dir)
  const root = (constants.app = checkTarget(resolve(dir), { settings, constants }))
  return { settings, root, mode, bitness, dryRun, constants, temporary, id, usesTemporary: () => usesTemporary }
}

function startPlanning(plan: InstallPlan, setup: Setup, ledger: Ledger): Planning {
  const { settings, root, temporary } = setup
  const other = ledger.app
  if (other && other.appId.toLowerCase() !== plan.appId.toLowerCase()) {
    const message = `${quoted(root)} holds another program, ${quoted(other.appName)} with the appId ${quoted(other.appId)}`
    throw failure(settings, 'EEXIST', message, root)
  }
  const result: InstallResult = { dir: root, files: [], actions: [], restartRequired: false }
  return { ...setup, ledger, layout: new Layout(root, ledger, settings, temporary), result, compression: new Map() }
}

/** In Setup's order. A section's module is loaded only if the plan has entries for it. */
async function planSections(
  plan: SelectedPlan,
  planning: Planning,
  unpackInto: () => Promise<string>,
): Promise<Work[]> {
  const deletions = (): typeof import('./sections/deletions') => require('./sections/deletions')
  const icons = (): typeof import('./sections/icons') => require('./sections/icons')
  const ini = (): typeof import('./sections/ini') => require('./sections/ini')
  const registry = (): typeof import('./sections/registry') => require('./sections/registry')
  const path = (): typeof import('./sections/path') => require('./sections/path')
  const apps = (): typeof import('./sections/installed-apps') => require('./sections/installed-apps')
  const run = (): typeof import('./sections/run') => require('./sections/run')

  const work: Work[] = []
  if (plan.installDelete.length > 0) work.push(await deletions().planInstallDelete(plan.installDelete, planning))
  if (plan.uninstallDelete.length > 0) work.push(deletions().planUninstallDelete(plan.uninstallDelete, planning))
  work.push(planDirs(plan.dirs, planning))
  const { work: fileWork, files } = await planFiles(plan, planning, unpackInto)
  work.push(...fileWork)
  if (plan.icons.length > 0) work.push(icons().planIcons(plan.icons, planning))
  if (plan.ini.length > 0) work.push(ini().planIni(plan.ini, planning))
  if (plan.registry.length > 0) work.push(await registry().planRegistry(plan.registry, planning))
  if (plan.path.length > 0) work.push(path().planPath(plan.path, planning))
  if (plan.uninstallCommand !== undefined) {
    const staying = files.filter(({ entry }) => !has(entry, 'deleteafterinstall'))
    work.push(
      await apps().planInstalledApps(
        plan,
        staying.reduce((sum, { source }) => sum + source.facts.size, 0),
        planning,
      ),
    )
  }
  if (plan.uninstallRun.length > 0) work.push(run().planUninstallRun(plan.uninstallRun, planning))
  if (plan.run.length > 0) work.push(run().planRun(plan.run, planning))
  return work
}

async function rehearse(plan: SelectedPlan, setup: Setup): Promise<InstallResult> {
  const { root, settings } = setup
  const obstacle = [root, ...ancestorsOf(root)].find((path) => examine(path)) ?? root
  if (!isFolder(obstacle)) throw failure(settings, 'ENOTDIR', `${quoted(obstacle)} is not a folder`, obstacle)
  const journal = await Journal.open(root, settings, 'read')
  await journal.close()
  if (journal.unfinished && !journal.unfinished.commit) {
    throw failure(
      settings,
      'EBUSY',
      `An installation in ${quoted(root)} is unfinished. Call recover before a dry run`,
      root,
    )
  }
  const planning = startPlanning(plan, setup, journal.ledger)
  let unpacked: string | undefined
  try {
    await planSections(
      plan,
      planning,
      async () => (unpacked = await mkdtemp(join(dirname(setup.temporary), 'inno-native-'))),
    )
    return planning.result
  } finally {
    if (unpacked) await change([{ kind: 'remove-tree', path: unpacked }], unabortable(settings))
  }
}

async function installInto(
  home: Home,
  plan: SelectedPlan,
  setup: Setup,
): Promise<{ result: InstallResult; work: Work[] }> {
  const { root, settings, mode } = setup
  const { appId, appName, appVersion } = plan
  await settle(home)
  const planning = startPlanning(plan, setup, home.journal.ledger)
  settings.log?.(`Installing ${appName} ${appVersion} into ${root}`)
  return transact(home, setup.id, async (transaction) => {
    for (const item of foreignItems(home.journal, root)) transaction.forget(item)
    transaction.remember({ kind: 'app', appId, appName, appVersion, mode })
    if (home.created && !planning.ledger.app) transaction.remember({ kind: 'home', path: home.created })

    const work = await planSections(plan, planning, async () => {
      await transaction.openScratch([root])
      return join(transaction.scratchOf(root), 'payload')
    })
    if (setup.usesTemporary()) await transaction.openTemporary(setup.temporary)
    await transaction.openScratch(planning.layout.anchors)
    for (const phase of phases) {
      for (const section of work) {
        throwIfAborted(settings.signal)
        await section[phase]?.(transaction)
      }
    }
    return { result: planning.result, work }
  })
}

export async function install(given: InstallPlan, options?: InstallOptions): Promise<InstallResult> {
  const plan = checkPlan(given)
  const setup = setUp(plan, checkOptions(options))
  const { root, settings, dryRun } = setup
  throwIfAborted(settings.signal)
  // Checks must see the folder neither half-way through an earlier transaction, nor made for this one.
  if (!dryRun && hasChecks(plan) && hasTraces(root)) await withHome(root, settings, settle)
  const selected = await selectEntries(plan, settings)
  if (dryRun) return rehearse(selected, setup)
  const { result, work } = await withHome(root, settings, (home) => installInto(home, selected, setup))
  for (const section of work) await section.afterCommit?.()
  return result
}
