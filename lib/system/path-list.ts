// Editing a PATH value as text. Every entry but the one in question keeps its exact code units and its place.
import { win32 } from 'node:path'
import { foldCase } from './names'

/** Gives a variable's value, which may hold further variables. */
export type VariableLookup = (name: string) => string | undefined

/** The longest value that Windows lets a variable have. */
export const LONGEST_VARIABLE = 32767

/** Variables that refer to each other could otherwise be expanded for ever. */
const MOST_EXPANSIONS = 64

/** A semicolon between quotes is part of the entry, but a stray quote must not swallow the entries after it. */
export function splitEntries(list: string): string[] {
  if (list === '') return []
  const entry = /"[^"]*"[\\/ ]*(?=;|$)|[^;]*/y
  const entries: string[] = []
  for (; entry.lastIndex <= list.length; entry.lastIndex++) entries.push(entry.exec(list)![0])
  return entries
}

/** Expands as Windows does: an unknown variable stays, and its closing % may open the next one. */
export function expandVariables(text: string, lookup: VariableLookup): string {
  let budget = MOST_EXPANSIONS
  const expand = (from: string): string => {
    const parts = from.split('%')
    let result = parts[0]!
    for (let index = 1; index < parts.length; index++) {
      const name = parts[index]!
      const value = budget > 0 && name !== '' && index + 1 < parts.length ? lookup(name) : undefined
      if (value === undefined) {
        result += `%${name}`
      } else {
        budget--
        result += expand(value) + parts[++index]
      }
    }
    return result
  }
  return expand(text)
}

function comparable(directory: string): string {
  const plain = directory.replaceAll('"', '').trimEnd()
  return plain === '' ? '' : foldCase(win32.normalize(`${plain}\\`))
}

/** The directories that an entry stands for: a variable may hold a list. */
function directoriesOf(entry: string, lookup: VariableLookup): string[] {
  return splitEntries(expandVariables(entry, lookup))
    .map(comparable)
    .filter((directory) => directory !== '')
}

function entryFor(directory: string): string {
  const plain = directory.replaceAll('"', '')
  return plain.includes(';') ? `"${plain}"` : plain
}

export function hasEntry(list: string, directory: string, lookup: VariableLookup): boolean {
  const present = new Set(splitEntries(list).flatMap((entry) => directoriesOf(entry, lookup)))
  return directoriesOf(entryFor(directory), lookup).every((wanted) => present.has(wanted))
}

/** Adds `directory` unless it is there. Removing it again gives back exactly `list`. */
export function addEntry(list: string, directory: string, position: 'start' | 'end', lookup: VariableLookup): string {
  if (hasEntry(list, directory, lookup)) return list
  const entry = entryFor(directory)
  if (list === '') return entry
  if (position === 'start') return `${entry};${list}`
  return list.endsWith(';') ? `${list}${entry};` : `${list};${entry}`
}

/** Takes out every entry that stands for `directory` and nothing else. */
export function removeEntry(list: string, directory: string, lookup: VariableLookup): string {
  const meaningOf = (entry: string): string => directoriesOf(entry, lookup).join('\0')
  const unwanted = meaningOf(entryFor(directory))
  if (unwanted === '') return list
  return splitEntries(list)
    .filter((entry) => meaningOf(entry) !== unwanted)
    .join(';')
}
