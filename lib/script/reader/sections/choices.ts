// [Types], [Components] and [Tasks].
import type { SetupComponent, SetupInfo, SetupTask, SetupType, SetupVersionRange } from '../../setup-info'
import { BASIC_CONDITIONS, basicConditionsOf, expressionOf, type EntryWith } from '../syntax/common'
import { ANY, EXPANDED, FILLED, readEntries, REQUIRED } from '../syntax/entry'
import type { Script } from '../syntax/script'
import { isOperator, listOf, lower, parseSize, shown, words } from '../syntax/values'

const SHARED = { ...BASIC_CONDITIONS, Name: REQUIRED | FILLED, Description: REQUIRED | FILLED | EXPANDED, Flags: ANY }
const DEFAULT_TYPES = ['full', 'compact', 'custom']
const COMPONENT_FLAGS = words('fixed restart disablenouninstallwarning exclusive dontinheritcheck')
const TASK_FLAGS = words('exclusive unchecked restart checkedonce dontinheritcheck')
const rivals = [['exclusive', 'dontinheritcheck']]

const TYPES = { parameters: SHARED, flags: ['iscustom'] }

const COMPONENTS = {
  parameters: { ...SHARED, Types: ANY, ExtraDiskSpaceRequired: ANY },
  flags: [...COMPONENT_FLAGS, 'checkablealone'],
  rivals,
}

const TASKS = {
  parameters: { ...SHARED, GroupDescription: FILLED | EXPANDED, Components: ANY },
  flags: [...TASK_FLAGS, 'checkablealone'],
  rivals,
}

/** Gives a function that takes the names of a section's entries in turn, and adds them to `names`. */
function treeOf(names: Set<string>): (entry: EntryWith<'Name'>) => string {
  let lastDepth = 0
  return (entry) => {
    const name = lower(entry.text('Name')).replaceAll('/', '\\')
    if (!/^[a-z_][\w\\]*$/.test(name) || name.endsWith('\\') || isOperator(name)) {
      entry.fail(`${shown(name)} cannot be a name: use letters, digits, "_" and "\\", and start with a letter`)
    }
    const depth = name.split('\\').length
    if (depth > lastDepth + 1) entry.fail(`${shown(name)} must follow its parent`)
    lastDepth = depth
    names.add(name)
    return name
  }
}

function readTypes(script: Script): Promise<SetupType[]> {
  let customTypes = 0
  return readEntries(script, 'Types', TYPES, (entry) => {
    if (entry.flags.has('iscustom') && ++customTypes > 1) entry.fail('Only one type can have the flag iscustom')
    const name = lower(entry.text('Name'))
    return { name, description: entry.text('Description'), ...basicConditionsOf(entry), flags: [...entry.flags] }
  })
}

function readComponents(script: Script, types: ReadonlySet<string>): Promise<SetupComponent[]> {
  const nameOf = treeOf(script.names.component)
  return readEntries(script, 'Components', COMPONENTS, (entry) => ({
    name: nameOf(entry),
    description: entry.text('Description'),
    types: listOf(lower(entry.text('Types'))).map((type) =>
      types.has(type) ? type : entry.fail(`There is no type ${shown(type)}`),
    ),
    extraDiskSpaceRequired: entry.parse('ExtraDiskSpaceRequired', parseSize, 0),
    ...basicConditionsOf(entry),
    flags: entry.flagsAmong(COMPONENT_FLAGS),
  }))
}

function readTasks(script: Script): Promise<SetupTask[]> {
  const nameOf = treeOf(script.names.task)
  return readEntries(script, 'Tasks', TASKS, (entry) => ({
    name: nameOf(entry),
    description: entry.text('Description'),
    groupDescription: entry.text('GroupDescription'),
    components: expressionOf(entry, 'Components', 'component'),
    ...basicConditionsOf(entry),
    flags: entry.flagsAmong(TASK_FLAGS),
  }))
}

export async function readChoices(
  script: Script,
  { minVersion, onlyBelowVersion }: SetupVersionRange,
): Promise<Pick<SetupInfo, 'types' | 'components' | 'tasks'>> {
  let types = await readTypes(script)
  if (types.length === 0 && script.sections.linesOf('Components').length > 0) {
    const shared = { description: '', languages: '', check: '', minVersion, onlyBelowVersion }
    types = DEFAULT_TYPES.map((name) => ({ name, ...shared, flags: name === 'custom' ? ['iscustom'] : [] }))
  }
  const components = await readComponents(script, new Set(types.map(({ name }) => name)))
  return { types, components, tasks: await readTasks(script) }
}
