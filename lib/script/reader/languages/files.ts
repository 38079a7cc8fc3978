// Reads the files that a MessagesFile names.
import { preprocessLanguageFile } from '../../preprocessor'
import { readLines } from '../../source/files'
import type { Line, Place } from '../../source/line'
import { factsOf, type Script } from '../syntax/script'
import { Sections } from '../syntax/sections'
import { skipBlanks } from '../syntax/values'
import { standardLanguageFile } from './standard'

const isDirective = ({ text }: Line): boolean => text[skipBlanks(text, 0)] === '#'

/** Several languages may name one file, which is read once for each code page. */
export class LanguageFiles {
  private readonly known = new Map<string, Line[]>()

  constructor(private readonly script: Script) {}

  async sectionsOf(name: string, codePage: number | undefined, place: Place): Promise<Sections> {
    const { script } = this
    const path = script.pathOf(name, place)
    const isStandard = name.startsWith('compiler:') && !factsOf(path, place)
    const lines = isStandard ? standardLanguageFile(name, place) : await this.linesOf(path, codePage, place)
    script.spend('steps', place, lines.length)
    return Sections.of(lines, script.pacer)
  }

  private async linesOf(path: string, codePage: number | undefined, place: Place): Promise<Line[]> {
    const key = `${codePage} ${path}`
    let lines = this.known.get(key)
    if (lines) return lines
    lines = readLines(path, codePage, place)
    if (lines.some(isDirective)) lines = await preprocessLanguageFile(path, { ...this.script.reading, codePage })
    this.known.set(key, lines)
    return lines
  }
}
