// Puts generated plans and requests through the real Setup, and compares its choice with ours.
const { readFileSync } = require('node:fs')
const { getWindowsVersion, registry } = require('../..')
const { checkChoices, choose } = require('../../dist/install/plan/choice')
const { whyLeftOut } = require('../../dist/install/plan/conditions')
const { compile, runSetup } = require('../support/iscc')
const { createDice, LANGUAGES, makePlan, makeRequest } = require('./choice-plans')
const { assertSameAsSetup } = require('./real-setup')

const APP_ID = `inno-native-choice-${process.pid}`
const UNINSTALL_KEY = `HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\${APP_ID}_is1`
const MARKER_KEY = `Software\\${APP_ID}`
const registryValues = {
  components: 'Selected Components',
  deselectedComponents: 'Deselected Components',
  tasks: 'Selected Tasks',
  deselectedTasks: 'Deselected Tasks',
}

const lineOf = (entry) =>
  Object.entries(entry)
    .filter(([, value]) => value.length > 0)
    .map(([name, value]) => `${name}: ${Array.isArray(value) ? value.join(' ') : value}`)
    .join('; ')

function sectionsOf(plan) {
  const marker = { root: 'HKCU', subkey: MARKER_KEY, valueType: 'string', valueData: 'yes' }
  return [
    '[Languages]',
    ...LANGUAGES.map((name) => lineOf({ name, messagesFile: 'compiler:Default.isl' })),
    ...['types', 'components', 'tasks'].flatMap((kind) => [
      `[${kind}]`,
      ...plan[kind].map((offer) => lineOf({ ...offer, description: 'Text' })),
    ]),
    '[Registry]',
    ...plan.markers.map((conditions, index) => lineOf({ ...marker, valueName: `${index}`, ...conditions })),
    '[Code]',
    'function Yes: Boolean; begin Result := True; end;',
    'function No: Boolean; begin Result := False; end;',
  ].join('\n')
}

function recordedChoice() {
  const read = (name) => registry.get(UNINSTALL_KEY, `Inno Setup: ${name}`)
  const lists = Object.entries(registryValues).map(([member, name]) => [member, read(name)?.match(/[^,]+/g) ?? []])
  return { type: read('Setup Type'), ...Object.fromEntries(lists) }
}

/** One member for each fact, so that a failure names just those that differ. */
function factsOf(choice, plan, isProcessed) {
  // Without a type, Setup records no components. The markers still depend on them.
  const lists = Object.keys(registryValues).filter((member) => choice.type || /tasks/i.test(member))
  return Object.fromEntries([
    ['type', choice.type],
    ['restart', choice.restart],
    ...lists.flatMap((member) => choice[member].map((name) => [`${member} ${name.replaceAll('\\', '/')}`, true])),
    ...plan.markers.map((marker, index) => [`${index} ${lineOf(marker)}`, isProcessed(marker, index)]),
  ])
}

async function compareRun({ plan, installer }, request, language, log) {
  const ours = await choose(plan, request, recordedChoice(), { language, check: async (hook) => hook === 'Yes' })
  const switches = Object.entries(request).map(([name, value]) => `/${name}=${value}`)
  registry.deleteKey(`HKCU\\${MARKER_KEY}`)
  await runSetup(installer, `/LANG=${language}`, `/LOG=${log}`, ...switches)
  const theirs = { ...recordedChoice(), restart: readFileSync(log, 'utf8').includes('Need to restart Windows? Yes') }
  assertSameAsSetup(
    factsOf(ours, plan, (marker) => whyLeftOut(marker, ours, language) === undefined),
    factsOf(theirs, plan, (_, index) => registry.get(`HKCU\\${MARKER_KEY}`, `${index}`) !== undefined),
    `The choice of ${installer} for ${switches.join(' ').slice(0, 200)}`,
  )
}

/**
 * Each life is a first installation and the runs that follow it. A run is the seed of its plan, and then the members of
 * its request.
 */
async function compareChoices(iscc, at, roots, lives) {
  const built = new Map()
  for (const seed of new Set(lives.flat().map(([first]) => first))) {
    const plan = makePlan(seed, roots, getWindowsVersion())
    checkChoices(plan)
    const directives = {
      AppId: APP_ID,
      DefaultDirName: at('app'),
      OutputDir: `seed-${seed}`,
      PrivilegesRequired: 'lowest',
      Compression: 'none',
      CloseApplications: 'no',
    }
    built.set(seed, { plan, installer: await compile(iscc, at(), directives, sectionsOf(plan)) })
  }
  for (const [index, life] of lives.entries()) {
    const dice = createDice(1000 * life[0][0] + index)
    try {
      for (const [seed, ...members] of life) {
        const request = makeRequest(dice, built.get(seed).plan, members)
        await compareRun(built.get(seed), request, dice.pick(LANGUAGES), at('setup.log'))
      }
    } finally {
      for (const key of [UNINSTALL_KEY, `HKCU\\${MARKER_KEY}`]) registry.deleteKey(key)
    }
  }
}

module.exports = { compareChoices }
