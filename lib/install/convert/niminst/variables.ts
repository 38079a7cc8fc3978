import { scriptError, type Place } from '../../../script/source/line'

/** A few lines that each double a variable would otherwise fill the memory. */
const MOST_INSERTED_CHARACTERS = 2 ** 22

/** Sections, keys and variables are the same in any case of their ASCII letters, and with any underscores. */
export const fold = (name: string): string => name.replaceAll('_', '').replace(/[A-Z]+/g, (part) => part.toLowerCase())

/** The values of `$name` and `${name}`: those that were set last, or else the environment's. */
export class Variables {
  private readonly values = new Map<string, string>()
  private inserted = 0

  set(name: string, value: string): void {
    this.values.set(fold(name), value)
  }

  /** A variable without a value is empty, and is listed in `unset`. */
  expand(text: string, place: Place): { value: string; unset: Set<string> } {
    const unset = new Set<string>()
    const value = text.replace(/\$(\$|\{[^}]*\}?|[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)/g, (_, written: string) => {
      if (written === '$') return '$'
      const isBraced = written.startsWith('{')
      if (isBraced && !written.endsWith('}')) throw scriptError(place, "A '${' is not closed. Write a plain $ as $$")
      const name = isBraced ? written.slice(1, -1) : written
      const found: unknown = this.values.get(fold(name)) ?? process.env[name]
      if (typeof found !== 'string') {
        unset.add(name)
        return ''
      }
      this.inserted += found.length
      if (this.inserted <= MOST_INSERTED_CHARACTERS) return found
      const message = `The variables expand to more than ${MOST_INSERTED_CHARACTERS} characters`
      throw scriptError(place, message, 'ERR_LIMIT_EXCEEDED')
    })
    return { value, unset }
  }
}
