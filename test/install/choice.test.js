// The rules for types, components, tasks and conditions. choice-differential.test.js has the real Setup confirm them.
const assert = require('node:assert/strict')
const fc = require('fast-check')
const { checkChoiceRequest, checkChoices, choiceMembers, choose } = require('../../dist/install/plan/choice')
const { checkConditionNames, conditionMembers, whyLeftOut } = require('../../dist/install/plan/conditions')
const { createDice, makePlan, makeRequest } = require('./choice-plans')

const windows = { major: 10, minor: 0, build: 19045 }
const machine = { language: 'en', windows, check: async (hook) => (typeof hook === 'string' ? hook === 'Yes' : hook()) }
const badValue = (message) => ({ name: 'TypeError', code: 'ERR_INVALID_ARG_VALUE', message })
const badType = { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' }

/** `'help fixed :full'` has the flag `fixed` and the type `full`. */
function offer(text, members) {
  const [name, ...words] = text.split(' ')
  const types = words.filter((word) => word.startsWith(':')).map((word) => word.slice(1))
  return { name, flags: words.filter((word) => !word.startsWith(':')), ...(types.length > 0 && { types }), ...members }
}
const offers = (...texts) => texts.map((text) => offer(text))

function checked(plan) {
  const copy = { ...plan }
  for (const [kind, check] of Object.entries(choiceMembers)) copy[kind] &&= check(plan[kind], `plan.${kind}`)
  checkChoices(copy)
  return copy
}

const chosen = (plan, request = {}, previous) => choose(checked(plan), request, previous, machine)
const componentsOf = async (...args) => (await chosen(...args)).components
const tasksOf = async (...args) => (await chosen(...args)).tasks

describe('choosing components', () => {
  const components = offers(
    'Main fixed :full :compact :custom',
    'help :full',
    'help/en :full',
    'help/de',
    'sdk restart',
  )
  const plan = { components }

  it('gives empty lists for a plan that offers nothing', async () => {
    const lists = { components: [], tasks: [], deselectedComponents: [], deselectedTasks: [], unavailable: [] }
    assert.deepEqual(await chosen({}), { type: undefined, restart: false, ...lists })
  })

  it('takes the first type, and leaves out a component without types', async () => {
    const { type, components: names, deselectedComponents, restart } = await chosen(plan)
    assert.deepEqual([type, names, restart], ['full', ['Main', 'help', 'help/en'], false])
    assert.deepEqual(deselectedComponents, ['help/de', 'sdk'])
  })

  it('takes the requested and the fixed ones, with their parents, as the custom type', async () => {
    const { type, components: names, restart } = await chosen(plan, { components: ['SDK', 'HELP\\de', '!main'] })
    assert.deepEqual([type, names, restart], ['custom', ['Main', 'help', 'help/de', 'sdk'], true])
    assert.deepEqual(await componentsOf(plan, { components: [] }), ['Main'])
  })

  it('takes children with *, but for those with ! or dontinheritcheck', async () => {
    const tree = { components: offers('a', 'a/b', 'a/b/c', 'a/d', 'a/e dontinheritcheck') }
    assert.deepEqual(await componentsOf(tree, { components: ['!a/d', '*a'] }), ['a', 'a/b', 'a/b/c'])
  })

  it('takes a parent alone only with checkablealone, or if a condition mentions it', async () => {
    const request = { components: ['a'] }
    const tree = { components: ['a', 'a/b'] }
    assert.deepEqual(await componentsOf(tree, request), [])
    assert.deepEqual(await componentsOf({ ...tree, files: [{ components: 'not A' }] }, request), ['a'])
    assert.deepEqual(await componentsOf({ ...tree, tasks: [{ name: 't', components: 'a' }] }, request), ['a'])
    assert.deepEqual(await componentsOf({ components: offers('a checkablealone', 'a/b') }, request), ['a'])
  })

  it('takes exactly one of exclusive neighbours', async () => {
    const tree = { components: offers('a', 'a/x exclusive', 'a/y exclusive', 'a/gap', 'a/z exclusive') }
    assert.deepEqual(await componentsOf(tree, { components: [] }), [])
    assert.deepEqual(await componentsOf(tree, { components: ['a/gap'] }), ['a', 'a/x', 'a/gap', 'a/z'])
    assert.deepEqual(await componentsOf(tree, { components: ['a/y', 'a/x'] }), ['a', 'a/y', 'a/z'])
  })

  it('follows the previous type, and for a custom one the previous lists and then the first type', async () => {
    assert.deepEqual(await componentsOf(plan, {}, { type: 'COMPACT', components: ['sdk'] }), ['Main'])
    const previous = { type: 'custom', components: ['sdk', 'gone'], deselectedComponents: ['main'] }
    assert.deepEqual(await componentsOf(plan, {}, previous), ['Main', 'help', 'help/en', 'sdk'])
    previous.deselectedComponents.push('help\\en')
    assert.deepEqual(await componentsOf(plan, {}, previous), ['Main', 'sdk'])
    assert.equal((await chosen(plan, {}, { type: 'gone' })).type, 'full')
  })

  it('says why something that was requested is not chosen', async () => {
    const reasons = async (...args) =>
      (await chosen(...args)).unavailable.map((each) => `${each.target}: ${each.reason}`)
    const tree = {
      components: [
        ...offers('x exclusive', 'x/child', 'y exclusive', 'parent', 'parent/child', 'stuck fixed'),
        offer('new', { minVersion: '10.0.22000' }),
        'new/child',
      ],
    }
    assert.deepEqual(await reasons(tree, { components: ['x/child', 'y', 'parent', 'stuck', '*new', 'new/child'] }), [
      'x/child: "y" excludes it',
      'parent: none of its children is chosen',
      'stuck: it is fixed, and the custom type is not among its types',
      'new: it is for Windows 10.0.22000 or later, and this is 10.0.19045',
      'new/child: its parent is not offered',
    ])
    assert.deepEqual(await reasons(plan, { type: 'compact', components: ['main', 'sdk'] }), [
      'sdk: the type "compact" does not include it',
    ])
    const types = ['only', offer('custom iscustom', { check: () => false })]
    assert.deepEqual(await reasons({ types, components: ['a'] }, { type: 'custom', components: ['a'] }), [
      'custom: its check said no',
      'a: no custom type is offered',
    ])
  })

  it('refuses an unknown name, and lists the known ones', async () => {
    await assert.rejects(chosen(plan, { type: 'all' }), badValue(/options\.type.*full, compact, custom.*'all'/))
    await assert.rejects(chosen(plan, { components: ['!x'] }), badValue(/components\[0\].*Main, help, help\/en/))
    await assert.rejects(chosen(plan, { tasks: ['x'] }), badValue(/options\.tasks\[0\].*it has none/))
  })
})

describe('choosing tasks', () => {
  const plan = { tasks: offers('icon', 'startup unchecked', 'reset checkedonce') }

  it('takes those without unchecked, or only the requested ones', async () => {
    assert.deepEqual(await tasksOf(plan), ['icon', 'reset'])
    assert.deepEqual(await tasksOf(plan, { tasks: ['startup'] }, { tasks: ['icon'] }), ['startup'])
    assert.deepEqual(await tasksOf(plan, { tasks: [] }), [])
  })

  it('repeats the previous choice but for checkedonce, and gives new tasks their default', async () => {
    assert.deepEqual(await tasksOf(plan, {}, { tasks: ['startup', 'reset'], deselectedTasks: ['icon'] }), ['startup'])
    assert.deepEqual(await tasksOf(plan, {}, { tasks: [], deselectedTasks: [] }), ['icon', 'reset'])
  })

  it('starts a new set of exclusive tasks at a new heading', async () => {
    const tasks = ['One', 'One', 'Two'].map((groupDescription, at) => offer(`t${at} exclusive`, { groupDescription }))
    assert.deepEqual(await tasksOf({ tasks }), ['t1', 't2'])
    assert.deepEqual(await tasksOf({ tasks }, { tasks: [] }), ['t0', 't2'])
  })

  it('offers a task only with its components, and calls its check only then', async () => {
    let calls = 0
    const tasks = [{ name: 'index', components: 'help', check: () => ++calls }, 'index/fast']
    const without = await chosen({ components: ['help'], tasks })
    assert.deepEqual([without.tasks, without.deselectedTasks, calls], [[], [], 0])
    assert.deepEqual(await tasksOf({ components: ['help'], tasks }, { components: ['help'] }), ['index', 'index/fast'])
    assert.equal(calls, 1)
  })

  it('takes the variant of a name whose condition holds', async () => {
    const tasks = [offer('a', { languages: 'en' }), offer('a unchecked', { languages: 'not en' }), 'a/b']
    assert.deepEqual(await tasksOf({ tasks }), ['a', 'a/b'])
  })
})

describe('any choice', () => {
  it('has the parents of what it has, lists only declared names, and explains each request that it misses', async () => {
    const members = fc.subarray(['type', 'components', 'tasks'])
    const property = fc.asyncProperty(fc.nat(), members, async (seed, given) => {
      const plan = makePlan(seed, 5, windows)
      const request = makeRequest(createDice(seed), plan, given)
      const choice = await chosen(plan, request, await chosen(makePlan(seed + 1, 5, windows)))
      for (const kind of ['components', 'tasks']) {
        const declared = [...new Set(plan[kind].map(({ name }) => name))]
        assert.deepEqual(
          choice[kind],
          declared.filter((name) => choice[kind].includes(name)),
        )
        for (const name of choice[kind]) assert.ok(choice[kind].includes(name.replace(/\/\w+$/, '')), name)
        for (const item of (request[kind] ?? []).filter((each) => !each.startsWith('!'))) {
          const name = item.replace('*', '')
          const isExplained = choice.unavailable.some(({ target, reason }) => target === name && reason.length > 0)
          assert.notEqual(isExplained, choice[kind].includes(name.toLowerCase().replaceAll('\\', '/')), item)
        }
      }
    })
    await fc.assert(property, { seed: 1, numRuns: 150 })
  })

  it('copes with 30,000 siblings, and with the deepest tree', async () => {
    const children = Array.from({ length: 30_000 }, (_, at) => offer(`a/c${at}${at % 3 ? ' exclusive' : ''}`))
    const request = { tasks: children.map(({ name }) => `*${name}`) }
    assert.equal((await tasksOf({ tasks: ['a', ...children] }, request)).length, 20_001)
    const chain = Array.from({ length: 256 }, (_, depth) => `a${'/a'.repeat(depth)}`)
    assert.deepEqual(await tasksOf({ tasks: chain }, { tasks: ['*a'] }), chain)
  })
})

describe('checking what a plan offers', () => {
  const refusals = [
    ...['', '1st', 'a-b', 'a b', 'a/', 'a//b', 'Not'].map((name) => [{ tasks: [name] }, /tasks\[0\].*letters/]),
    [{ tasks: [`a${'/a'.repeat(256)}`] }, /255 levels/],
    [{ types: [' '] }, /types\[0\].*a name/],
    [{ tasks: [{ name: 'a', types: [] }] }, /made of/],
    [{ tasks: offers('a fixed') }, /flags\[0\]/],
    [{ tasks: offers('a exclusive dontinheritcheck') }, /without both/],
    [{ components: ['a', 'A'] }, /components\[1\].*unique/],
    [{ types: ['a', 'A'] }, /types\[1\].*unique/],
    [{ components: ['a/b'] }, /components\[0\].*after its parent/],
    [{ tasks: ['a', 'b', 'a/c'] }, /tasks\[2\].*after its parent/],
    [{ components: offers('a exclusive', 'a/b', 'a/b/c fixed') }, /components\[2\].*below an exclusive/],
    [{ types: ['all'], components: offers('a :full') }, /components\[0\]\.types.*\(all\)/],
    [{ types: offers('a iscustom', 'b iscustom') }, /at most one/],
    [{ tasks: [{ name: 'a', components: 'b' }] }, /tasks\[0\]\.components/],
  ]

  it('names the member that is wrong', () => {
    for (const [plan, message] of refusals) assert.throws(() => checked(plan), badValue(message))
    assert.throws(() => checked({ tasks: [{ name: 'a', check: true }] }), badType)
  })

  it('takes a copy of the request out of the options', () => {
    const options = { type: 'full', tasks: ['a'], dryRun: true }
    assert.deepEqual(checkChoiceRequest(options), { type: 'full', components: undefined, tasks: ['a'] })
    assert.notEqual(checkChoiceRequest(options).tasks, options.tasks)
    for (const bad of [{ type: 1 }, { components: 'a' }, { tasks: [1] }]) {
      assert.throws(() => checkChoiceRequest(bad), badType)
    }
  })
})

describe("an entry's conditions", () => {
  const choice = { components: ['Main', 'help/de'], tasks: ['icon'] }
  const reason = (entry) => whyLeftOut(entry, choice, 'pt-BR', windows)

  it('must all hold', () => {
    assert.equal(reason({ components: 'sdk main and HELP\\de', tasks: 'icon', languages: 'pt-br' }), undefined)
    assert.equal(reason({ components: '', tasks: ' ' }), undefined)
    assert.equal(reason({ components: 'main', tasks: 'not icon' }), 'the chosen tasks do not meet "not icon"')
    assert.equal(reason({ languages: 'de fr' }), 'the language "pt-BR" does not meet "de fr"')
  })

  it('compare releases, builds and service packs', () => {
    const meeting = (member, versions) => versions.filter((version) => !reason({ [member]: version }))
    const versions = ['0', '6.1sp1', '4.0,6.3.20000', '10', '10.0sp1', '10.0.19045', '10.0.19046', '10.1']
    assert.deepEqual(meeting('minVersion', versions), ['6.1sp1', '4.0,6.3.20000', '10', '10.0.19045'])
    assert.deepEqual(meeting('onlyBelowVersion', versions), ['0', '10.0sp1', '10.0.19046', '10.1'])
  })

  it('meet a version only on Windows', () => {
    for (const entry of [{ minVersion: '6.1' }, { onlyBelowVersion: '99.0' }]) {
      if (process.platform === 'win32') assert.equal(whyLeftOut(entry, choice, 'en'), undefined)
      else assert.match(whyLeftOut(entry, choice, 'en'), /^it is for Windows/)
    }
  })

  it('are refused if they are malformed, or mention what the plan lacks', () => {
    for (const text of ['a and', '(a', 'a not b', 'de,fr', '!a', 'not '.repeat(100_000)]) {
      assert.throws(() => conditionMembers.languages(text, 'it'), badValue(/an expression/))
    }
    for (const text of ['', '10.', 'eleven', '128', '10.100', '10.0.65536', '10.0.1.2', '6.1sp']) {
      assert.throws(() => conditionMembers.minVersion(text, 'it'), badValue(/a version of Windows/))
    }
    const check = (entry) => checkConditionNames(entry, 'plan.files[2]', choice)
    check({ components: 'main or help\\de', languages: 'any' })
    assert.throws(() => check({ tasks: 'icon or not main' }), badValue(/files\[2\]\.tasks.*\(icon\).*'main'/))
  })
})
