// Sorts the lines of a script or a language file into its sections.
import type { Pacer } from '../../../core'
import { scriptError, type Line } from '../../source/line'
import { lower, shown, trim } from './values'

/** A line is taken apart in one go, so this keeps the event loop going. */
const LONGEST_LINE = 2 ** 20

/** Sections of one name are joined. Like the compiler, nobody asks for those with unknown names. */
export class Sections {
  private readonly sections = new Map<string, { tag: Line; lines: Line[] }>()

  static async of(lines: readonly Line[], pacer: Pacer): Promise<Sections> {
    const result = new Sections()
    let open: string | undefined
    await pacer.each(lines, (line) => {
      if (open !== 'code' && line.text.length > LONGEST_LINE) {
        throw scriptError(line, `The line has more than ${LONGEST_LINE} characters`, 'ERR_LIMIT_EXCEEDED')
      }
      const text = trim(line.text)
      if (line.text.includes('\0')) throw scriptError(line, 'The line has a NUL character')
      if (text[0] === '[') open = result.readTag(line, text, open)
      else if (open !== 'code' && (text === '' || text[0] === ';')) return
      else if (open === undefined) throw scriptError(line, 'This text stands outside of any section')
      else result.sections.get(open)!.lines.push(line)
    })
    return result
  }

  linesOf(name: string): readonly Line[] {
    return this.sections.get(lower(name))?.lines ?? []
  }

  tagOf(name: string): Line | undefined {
    return this.sections.get(lower(name))?.tag
  }

  /** Gives the section that is open afterwards. */
  private readTag(tag: Line, text: string, open: string | undefined): string | undefined {
    if (text.length < 3 || text.indexOf(']') !== text.length - 1) {
      throw scriptError(tag, `${shown(text)} starts with "[", but is not a section's name in brackets`)
    }
    const name = lower(text.slice(1, -1))
    if (name[0] === '/') {
      if (name.slice(1) !== open) throw scriptError(tag, `${shown(text)} ends a section that is not open`)
      return undefined
    }
    if (!this.sections.has(name)) this.sections.set(name, { tag, lines: [] })
    return name
  }
}

/** The two sides of `name=text`. The text is as it stands. */
export function splitAtEquals(line: Line): [name: string, text: string] {
  const at = line.text.indexOf('=')
  const name = trim(line.text.slice(0, at))
  if (at < 0 || name === '') throw scriptError(line, 'The line must have the form Name=Value')
  return [name, line.text.slice(at + 1)]
}

/** A directive's value loses the quotes around it. Those inside are not doubled. */
export function splitDirective(line: Line): [name: string, value: string] {
  const [name, text] = splitAtEquals(line)
  const value = trim(text)
  return [name, value.length > 1 && value[0] === '"' && value.endsWith('"') ? value.slice(1, -1) : value]
}
