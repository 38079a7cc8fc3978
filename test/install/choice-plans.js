// Makes plans with many small trees of components and tasks, and requests for them. A seed always gives the same ones.
const LANGUAGES = ['en', 'de']
const TYPES = ['full', 'small', 'custom']

function createDice(seed) {
  let state = Math.imul(seed + 1, 2654435761) || 1
  const below = (limit) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 8) % limit
  }
  const chance = (percent) => below(100) < percent
  return {
    below,
    chance,
    pick: (items) => items[below(items.length)],
    some: (items, percent) => items.filter(() => chance(percent)),
  }
}

/** Versions on both sides of `windows`, in every form. */
function versionsAround({ major, minor, build }) {
  const release = `${major}.${minor}`
  const numbers = ['6.1', `${major}`, release, `${major}.${minor + 1}`, `${major + 1}.0`, `6.3.${build + 1}`]
  numbers.push(`${major + 1}.0.1`, ...[-1, 0, 1].map((step) => `${release}.${build + step}`))
  return ['0', `0,${release}`, ...numbers, ...numbers.map((number) => `${number}sp1`)]
}

/** The same name, as someone else might write it. */
const respelt = (dice, name) => (dice.chance(30) ? name.toUpperCase().replaceAll('/', '\\') : name)

function expressionOver(dice, names, depth = 0) {
  const name = () => respelt(dice, dice.pick(names))
  if (depth > 2 || dice.chance(45)) return name()
  const part = () => expressionOver(dice, names, depth + 1)
  return dice.pick([
    () => `not ${part()}`,
    () => `(${part()})`,
    () => `${part()} and ${part()}`,
    () => `${part()} or ${part()}`,
    () => `${part()} ${name()}`,
  ])()
}

function machineCondition(dice, windows) {
  return dice.pick([
    () => ({ languages: expressionOver(dice, LANGUAGES, 1) }),
    () => ({ minVersion: dice.pick(versionsAround(windows)) }),
    () => ({ onlyBelowVersion: dice.pick(versionsAround(windows)) }),
    () => ({ check: dice.pick(['Yes', 'No']) }),
  ])()
}

/** `describe` gives an offer's other members, and is told whether an ancestor is exclusive. */
function makeForest(dice, prefix, roots, windows, describe) {
  const offers = []
  function grow(name, depth, isBelowExclusive, exclusivePercent) {
    const variants = dice.chance(6) ? 2 : 1
    let isExclusive = false
    for (let variant = 0; variant < variants; variant++) {
      const flags = dice.chance(exclusivePercent) ? ['exclusive'] : dice.some(['dontinheritcheck'], 20)
      isExclusive ||= flags[0] === 'exclusive'
      flags.push(...dice.some(['checkablealone'], 20))
      const condition = variants > 1 || dice.chance(10) ? machineCondition(dice, windows) : {}
      offers.push({ name, ...condition, ...describe(flags, isBelowExclusive) })
    }
    const children = depth < 3 && dice.chance(75 - 22 * depth) ? 1 + dice.below(4) : 0
    const percent = dice.pick([0, 40, 100])
    for (let child = 0; child < children; child++) {
      grow(`${name}/${'abcd'[child]}`, depth + 1, isBelowExclusive || isExclusive, percent)
    }
  }
  for (let root = 0; root < roots; root++) grow(`${prefix}${root}`, 0, false, 35)
  return offers
}

/** In turn: Setup's default types, declared ones, a custom type first, no custom type, and types with conditions. */
function makeTypes(dice, variant, windows) {
  const [full, small, custom] = TYPES.map((name) => ({ name, flags: name === 'custom' ? ['iscustom'] : [] }))
  const conditional = [full, small, custom].map((type) => ({ ...type, ...machineCondition(dice, windows) }))
  return [[], [full, small, custom], [custom, full, small], [small, full], conditional][variant % 5]
}

const namesOf = (offers) => [...new Set(offers.map(({ name }) => name))]
const parentsIn = (offers) => namesOf(offers).flatMap((name) => (name.endsWith('/a') ? name.slice(0, -2) : []))
const typeNamesOf = ({ types }) => (types.length > 0 ? namesOf(types) : ['full', 'compact', 'custom'])

/** Plans of different seeds share many names, so one serves as another's upgrade. `markers` stands for a section. */
function makePlan(seed, roots, windows) {
  const dice = createDice(seed)
  const types = makeTypes(dice, seed, windows)
  const components = makeForest(dice, 'c', roots, windows, (flags, isBelowExclusive) => ({
    types: dice.some(typeNamesOf({ types }), 50),
    flags: [
      ...flags,
      ...dice.some(['fixed'], isBelowExclusive ? 0 : 15),
      ...dice.some(['disablenouninstallwarning'], 10),
    ],
  }))
  const tasks = makeForest(dice, 't', roots, windows, (flags) => ({
    flags: [...flags, ...dice.some(['unchecked'], 45), ...dice.some(['checkedonce'], 20)],
    ...(dice.chance(10) && { components: expressionOver(dice, namesOf(components), 1) }),
    ...(dice.chance(30) && { groupDescription: dice.pick(['One', 'Two']) }),
  }))
  for (const offers of [components, tasks]) dice.pick(offers).flags.push('restart')
  const markers = [
    ...Array.from({ length: roots }, () => ({
      ...(dice.chance(60) && { components: expressionOver(dice, namesOf(components)) }),
      ...(dice.chance(60) && { tasks: expressionOver(dice, namesOf(tasks)) }),
      ...(dice.chance(20) && { languages: expressionOver(dice, LANGUAGES) }),
    })),
    // A parent behaves differently once a condition mentions it.
    ...dice.some(parentsIn(components), 40).map((name) => ({ components: name })),
    ...dice.some(parentsIn(tasks), 40).map((name) => ({ tasks: name })),
    ...versionsAround(windows).flatMap((version) => [{ minVersion: version }, { onlyBelowVersion: version }]),
  ]
  return { types, components, tasks, markers }
}

/** `members` are those that the request has. */
function makeRequest(dice, plan, members) {
  const list = (offers) =>
    dice
      .some(namesOf(offers), dice.pick([0, 15, 30, 30, 60]))
      .flatMap((name) =>
        dice.pick([[''], [''], ['*'], ['*'], ['!'], ['!', '']]).map((sign) => sign + respelt(dice, name)),
      )
      .toReversed()
  return {
    ...(members.includes('type') && { type: respelt(dice, dice.pick(typeNamesOf(plan))) }),
    ...(members.includes('components') && { components: list(plan.components) }),
    ...(members.includes('tasks') && { tasks: list(plan.tasks) }),
  }
}

module.exports = { createDice, LANGUAGES, makePlan, makeRequest }
