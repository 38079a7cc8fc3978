// Takes a script through its life in three ways: by the real Setup, by a plan from that Setup, and by a plan from the
// script. All three must leave the same machine after each step.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { dirname, join } = require('node:path')
const { isDeepStrictEqual } = require('node:util')
const { install, planFromScript, planFromSetup, uninstall } = require('../..')
const { buildRecorder } = require('../install/recorder')
const { runSetup, runUninstaller } = require('../install/real-setup')
const { compile, writeSources } = require('../support/iscc')
const { useScratch } = require('../support/scratch')
const { needIscc } = require('../support/tools')
const { onlyOnWindows } = require('../support/win32')
const { needElevation } = require('../system/support')
const { machineOf } = require('./differential-machine')

/** What a script puts into a common folder or key must have this in its name. */
const NAME = `inno-native-parity-${process.pid}`

/** What is meant to differ, and so is not compared. */
const EXEMPT = [
  /\\unins\d{3}\.(exe|dat|msg)$/, // Setup's uninstaller and its log
  /\\\.inno-native(\\|:|$)/, // our journal
  /_is1: (Quiet)?UninstallString$/, // each names its own uninstaller
  /\\Uninstall\.lnk$/, // likewise, for a shortcut to {uninstallexe}
  /_is1: Inno Setup: Setup Version$/,
]
/** Setup counts its uninstaller too, so it is compared only if the script gives the size. */
const SIZE = /_is1: EstimatedSize$/

/** Gives both kinds of `{tmp}` one name. */
const withoutRandomNames = (text) =>
  text.replace(/[a-z]:(\\\\[^\\"]+)*?\\\\(is-\w{5}\.tmp|\.inno-native-\w+)/gi, '{tmp}')

/** Setup's command line for a step. */
const switchesOf = ({ language, mode, type, components, tasks, dir, group, argv = [] }) =>
  [
    language && `/LANG=${language}`,
    mode && (mode === 'admin' ? '/ALLUSERS' : '/CURRENTUSER'),
    type && `/TYPE=${type}`,
    components && `/COMPONENTS=${components}`,
    tasks && `/TASKS=${tasks}`,
    dir && `/DIR=${dir}`,
    group && `/GROUP=${group}`,
  ]
    .filter(Boolean)
    .concat(argv)

const byPlan = (makePlan) => ({
  async install(built, step, { code }) {
    const { language, mode, type, components, tasks, dir, group, argv } = step
    const plan = await makePlan(built, { code, language, mode, argv })
    const chosen = { ...plan, ...(dir && { dir }), ...(group && { groupName: group }) }
    return (await install(chosen, { type, components, tasks })).dir
  },
  uninstall: (dir) => uninstall(dir),
})

const ways = {
  Setup: {
    install: ({ setup }, step) => runSetup(setup, ...switchesOf(step)),
    async uninstall(_, state, log) {
      const uninstaller = Object.keys(state).find((name) => name.endsWith('\\unins000.exe'))
      fs.rmSync(log, { force: true })
      await runUninstaller(dirname(uninstaller), log)
    },
  },
  planFromSetup: byPlan(({ setup }, options) => planFromSetup(setup, options)),
  planFromScript: byPlan(({ script }, options) => planFromScript(script, options)),
}

function differencesBetween(ours, theirs) {
  const names = Object.keys({ ...theirs, ...ours }).filter((name) => !isDeepStrictEqual(ours[name], theirs[name]))
  const show = (value) => JSON.stringify(value)?.slice(0, 600)
  return names.map((name) => `${name}\n    ours:  ${show(ours[name])}\n    Setup: ${show(theirs[name])}`)
}

/** Call inside `describe`. */
function useComparison() {
  onlyOnWindows()
  const at = useScratch()

  /** `script` is `{ directives, sections, sources }`. Its sources include the recorders note.exe and fail.exe. */
  async function build(iscc, { directives, sections, sources }, folder) {
    const recorders = { 'note.exe': buildRecorder(at('ran')), 'fail.exe': buildRecorder(at('ran'), 7) }
    writeSources(folder, { ...recorders, ...sources })
    const defaults = { AppId: NAME, AppName: NAME, DefaultDirName: `{autopf}\\${NAME}`, OutputDir: '.' }
    const quick = { Compression: 'none', CloseApplications: 'no' }
    const setup = await compile(iscc, folder, { ...defaults, ...quick, ...directives }, sections)
    return { setup, script: join(folder, 'sample.iss') }
  }

  /** Gives the machine's state after each step. `wayOf` gets the step's index. */
  async function live(scenario, built, wayOf, machine) {
    const { steps, prepare, use, exempt = [], isSizeGiven = false, uninstalls = true } = scenario
    const ignored = [...EXEMPT, ...exempt, ...(isSizeGiven ? [] : [SIZE])]
    const states = {}
    let [state, dir] = []
    async function note(stage) {
      state = await machine.state()
      for (const [name, value] of Object.entries(state))
        if (!ignored.some((pattern) => pattern.test(name)))
          states[`after ${stage}: ${name}`] = JSON.parse(withoutRandomNames(JSON.stringify(value)))
    }
    machine.clear()
    prepare?.()
    for (const [index, step] of steps.entries()) {
      dir = await wayOf(index).install(built.get(step.script), step, scenario)
      await note(`step ${index + 1}`)
    }
    if (!uninstalls) return states
    use?.()
    await wayOf(steps.length).uninstall(dir, state, at('uninstall.log'))
    await note('uninstall')
    return states
  }

  /**
   * Each of the scenario's `steps` is a `script` with the choices for it. `prepare` comes before the first, and `use`
   * before the uninstall. With `takesOver`, the real Setup does the first step in every way. Gives Setup's states.
   */
  async function compare(test, scenario) {
    const { version = '6.4.1', isOurs = (name) => name.includes(NAME), takesOver = false } = scenario
    const iscc = needIscc(test, version)
    needElevation(test)
    const built = new Map()
    for (const { script } of scenario.steps)
      if (!built.has(script))
        built.set(script, script.setup ? script : await build(iscc, script, at(`src${built.size}`)))
    const machine = machineOf({ isOurs, folder: at('machine'), log: at('ran') })
    try {
      const theirs = await live(scenario, built, () => ways.Setup, machine)
      const report = []
      for (const name of scenario.ways ?? ['planFromSetup', 'planFromScript']) {
        const ours = await live(scenario, built, (index) => ways[takesOver && index === 0 ? 'Setup' : name], machine)
        const differences = differencesBetween(ours, theirs)
        if (differences.length > 0)
          report.push(`${name} differs in ${differences.length}:`, ...differences.slice(0, 60))
      }
      assert.ok(report.length === 0, report.join('\n'))
      return theirs
    } finally {
      machine.clear()
    }
  }

  return { at, compare }
}

module.exports = { NAME, useComparison }
