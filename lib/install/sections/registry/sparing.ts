// The flag `spareshared`. Scripts often have flags and data that make Setup wipe PATH, or a key that all programs use.
import { foldCase } from '../../../system/names'
import { splitEntries } from '../../../system/path-list'
import { passOver, type Deciding } from '../../decide'
import { has } from '../../plan'
import { COMMON_KEY, oldText, REG_EXPAND_SZ, typeOf } from './data'
import { storedValue, type StoredValue } from './editor'
import type { RegistryEntry, RegistryFlag } from './entry'

const SESSION_MANAGER = String.raw`HKLM\\System\\(CurrentControlSet|ControlSet\d+)\\Control\\Session Manager`
const ENVIRONMENT_KEY = new RegExp(String.raw`^(HKCU|HKU\\[^\\]+|${SESSION_MANAGER})\\Environment$`, 'i')

/** Keys that scripts write one value into, besides those that no plan may delete. */
const WIDELY_USED_KEY = new RegExp(
  String.raw`^(${SESSION_MANAGER}|HKLM\\System\\ControlSet\d+(\\Control)?|HKU\\[^\\]+|` +
    String.raw`(HKCR|HK(CU|LM)\\Software\\Classes)\\(\*|Directory(\\Background)?|Drive|Folder)(\\shell|\\shellex)?|` +
    String.raw`HK(CU|LM)\\Software(\\WOW6432Node)?\\(RegisteredApplications|Microsoft\\Windows( NT)?\\CurrentVersion\\` +
    String.raw`(RunOnce|Explorer|Policies|SharedDLLs|Fonts|Winlogon|AppCompatFlags(\\Layers)?)))$`,
  'i',
)

export const isPathValue = (key: string, name: string): boolean => ENVIRONMENT_KEY.test(key) && /^path$/i.test(name)

const isShared = (key: string): boolean => [COMMON_KEY, WIDELY_USED_KEY, ENVIRONMENT_KEY].some((each) => each.test(key))

/** Gives the entry without what would do harm, and reports that. `key` and `name` are expanded. */
export function sparingShared(entry: RegistryEntry, key: string, name: string, deciding: Deciding): RegistryEntry {
  const isPath = isPathValue(key, name)
  const flags = new Set(entry.flags)
  function drop(names: RegistryFlag[], harm: string): void {
    for (const flag of names)
      if (flags.delete(flag)) passOver(deciding, key, `the flag ${flag} is left out, since it would ${harm}`)
  }
  if (isShared(key)) drop(['deletekey', 'uninsdeletekey'], 'delete a key that other programs use')
  if (isPath) drop(['deletevalue', 'uninsdeletevalue', 'uninsclearvalue'], 'wipe PATH')
  const type = typeOf(entry)
  const isOwnValue = type !== 'none' && name !== '' && !isPath && !String(entry.data).includes('{olddata}')
  if (isOwnValue && has(entry, 'uninsdeletekey') && !flags.has('uninsdeletekey')) flags.add('uninsdeletevalue')

  const isUnfit = isPath && type !== 'none' && type !== 'string' && type !== 'expandsz'
  if (isUnfit) passOver(deciding, key, `PATH is text, so the ${type} value for it is left out`)
  // An entry that was only there to delete must not create its key instead.
  if (isUnfit || (type === 'none' && flags.size < new Set(entry.flags).size))
    return { ...entry, type: 'none', flags: [...flags, 'dontcreatekey'] }
  return { ...entry, flags: [...flags] }
}

const foldersIn = (list: string): Map<string, string> =>
  new Map(splitEntries(list).flatMap((entry) => (entry === '' ? [] : [[foldCase(entry.replace(/\\$/, '')), entry]])))

/** PATH gains the folders of `wanted` that it lacks, and loses neither a folder nor the meaning of its variables. */
export function pathOver(old: StoredValue | undefined, wanted: StoredValue): StoredValue {
  const [before, after] = [oldText(old, false), oldText(wanted, false)]
  if (before === '') return wanted
  const [present, named] = [foldersIn(before), foldersIn(after)]
  const added = [...named].flatMap(([folded, entry]) => (present.has(folded) ? [] : entry))
  if (added.length === 0) return old!
  const losesNone = [...present.keys()].every((folded) => named.has(folded))
  const text = losesNone ? after : [before.replace(/;$/, ''), ...added].join(';')
  return storedValue(text, [old!.type, wanted.type].includes(REG_EXPAND_SZ) ? 'expandsz' : 'string')
}
