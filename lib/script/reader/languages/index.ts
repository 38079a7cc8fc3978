// [Languages] with the files that it names, [LangOptions], [Messages] and [CustomMessages].
import { ANSI_CODE_PAGES, DOS_CODE_PAGES } from '../../../text/code-pages'
import type { SetupInfo, SetupLanguage } from '../../setup-info'
import { scriptError, type Line, type Place } from '../../source/line'
import { FILLED, entryParser, REQUIRED } from '../syntax/entry'
import { placed, type Script } from '../syntax/script'
import { splitAtEquals, splitDirective, type Sections } from '../syntax/sections'
import {
  isIdentifier,
  isOperator,
  listOf,
  lower,
  parseBoolean,
  parseInteger,
  shown,
  trim,
  words,
} from '../syntax/values'
import { LanguageFiles } from './files'
import { MessageList } from './messages'

const MOST_LANGUAGE_FILES = 1000
/** Every byte is a character in it, so it serves for finding a file's own code page. */
const WESTERN = 1252

const LANGUAGES = {
  parameters: {
    Name: REQUIRED | FILLED,
    MessagesFile: REQUIRED | FILLED,
    LicenseFile: FILLED,
    InfoBeforeFile: FILLED,
    InfoAfterFile: FILLED,
  },
}

const FONT_OPTIONS = words(`copyrightfontname copyrightfontsize dialogfontbasescaleheight dialogfontbasescalewidth
  dialogfontname dialogfontsize dialogfontstandardheight titlefontname titlefontsize welcomefontname welcomefontsize`)

interface Language {
  info: SetupLanguage
  place: Place
  files: string[]
  textFiles: Record<'license' | 'infoBefore' | 'infoAfter', string>
  /** For those of its files that are not Unicode. */
  codePage: number | undefined
}

function newLanguage(name: string, files: string[], place: Place): Language {
  const textFiles = { license: '', infoBefore: '', infoAfter: '' }
  const info = placed({ name, displayName: 'English', id: 0x409, rightToLeft: false, ...textFiles }, place)
  return { info, place, files, textFiles, codePage: undefined }
}

function listLanguages(script: Script): Language[] {
  const parse = entryParser(script, LANGUAGES)
  let fileCount = 0
  const languages = script.sections.linesOf('Languages').map((line) => {
    const entry = parse(line)
    const name = entry.parse('Name', (text) => (isIdentifier(text) && !isOperator(text) ? text : undefined))
    const files = listOf(entry.text('MessagesFile'), ',')
    if ((fileCount += files.length || 1) > MOST_LANGUAGE_FILES) {
      throw scriptError(line, `The script names more than ${MOST_LANGUAGE_FILES} language files`, 'ERR_LIMIT_EXCEEDED')
    }
    script.names.language.add(lower(name))
    const textFiles = {
      license: entry.text('LicenseFile'),
      infoBefore: entry.text('InfoBeforeFile'),
      infoAfter: entry.text('InfoAfterFile'),
    }
    return { ...newLanguage(name, files, line), textFiles }
  })
  if (languages.length > 0) return languages
  script.names.language.add('default')
  return [newLanguage('default', ['compiler:Default.isl'], { path: script.path, line: 1 })]
}

function codePageOf(value: string, line: Line): number | undefined {
  const page = parseInteger(value)
  if (page === undefined) throw scriptError(line, `${shown(value)} is not a valid LanguageCodePage`)
  if (page === 0 || ANSI_CODE_PAGES.includes(page) || DOS_CODE_PAGES.includes(page)) return page || undefined
  throw scriptError(line, `The code page ${page} is not supported`, 'ERR_UNSUPPORTED')
}

/** `<00E9>` is a character by its number. */
function parseLanguageName(text: string): string | undefined {
  if (trim(text) === '' || /<(?![\da-f]{4}>)/i.test(text)) return undefined
  return trim(text).replace(/<(.{4})>/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
}

function setOption({ info }: Language, name: string, value: string, line: Line): void {
  const refuse = (): never => {
    throw scriptError(line, `${shown(value)} is not a valid ${name}`)
  }
  const option = lower(name)
  if (option === 'languagename') info.displayName = parseLanguageName(value) ?? refuse()
  else if (option === 'languageid') info.id = (parseInteger(value) ?? refuse()) >>> 0
  else if (option === 'righttoleft') info.rightToLeft = parseBoolean(value) ?? refuse()
  else if (option !== 'languagecodepage' && !FONT_OPTIONS.includes(option)) {
    throw scriptError(line, `[LangOptions] has no directive ${shown(name)}`)
  }
}

class LanguageReader {
  readonly messages = new MessageList()
  private readonly files: LanguageFiles

  constructor(
    private readonly script: Script,
    private readonly languages: Language[],
  ) {
    this.files = new LanguageFiles(script)
  }

  /** Gives `read` each language's files, and then the script itself, which has no `owner`. */
  async eachFile(
    codePageFor: (language: Language) => number | undefined,
    read: (sections: Sections, owner?: Language) => Promise<void>,
  ): Promise<void> {
    for (const language of this.languages) {
      for (const file of language.files) {
        await read(await this.files.sectionsOf(file, codePageFor(language), language.place), language)
      }
    }
    await read(this.script.sections)
  }

  eachOption(sections: Sections, owner: Language | undefined, apply: typeof setOption): Promise<void> {
    return this.script.pacer.each(sections.linesOf('LangOptions'), (line) => {
      const [written, value] = splitDirective(line)
      const [name, language] = this.splitName(written, owner, line)
      const languages = language ? [language] : this.languages
      if (languages.length > 1 && /^language(name|id|codepage)$/i.test(name)) {
        throw scriptError(line, `With several languages, ${name} must say whose it is, as in en.${name}`)
      }
      this.script.spend('steps', line, languages.length)
      for (const each of languages) apply(each, name, value, line)
    })
  }

  async readMessages(sections: Sections, owner: Language | undefined): Promise<void> {
    const { script } = this
    // Only the wizard shows these.
    await script.pacer.each(
      sections.linesOf('Messages'),
      (line) => void this.splitName(splitAtEquals(line)[0], owner, line),
    )
    await script.pacer.each(sections.linesOf('CustomMessages'), (line) => {
      const [written, text] = splitAtEquals(line)
      const [name, language] = this.splitName(written, owner, line)
      if (!isIdentifier(name))
        throw scriptError(line, `${shown(name)} cannot be a message's name: use letters, digits and "_"`)
      script.spend('entries', line)
      this.messages.add(name, text, language?.info, line)
    })
  }

  /** In the script, `de.Name` is for one language and `Name` for all. */
  private splitName(written: string, owner: Language | undefined, line: Line): [string, Language | undefined] {
    const dot = written.indexOf('.')
    if (dot < 0) return [written, owner]
    if (owner) throw scriptError(line, 'In a language file, a name cannot start with a language')
    const prefix = written.slice(0, dot)
    const language = this.languages.find(({ info }) => info.name === prefix)
    if (!language) throw scriptError(line, `There is no language ${shown(prefix)}`)
    return [written.slice(dot + 1), language]
  }
}

function setCodePage(language: Language, name: string, value: string, line: Line): void {
  if (lower(name) === 'languagecodepage') language.codePage = codePageOf(value, line)
}

export async function readLanguages(script: Script): Promise<Pick<SetupInfo, 'languages' | 'messages'>> {
  const languages = listLanguages(script)
  const reader = new LanguageReader(script, languages)
  // A language's last word on its code page counts for all of its files, so they are read twice.
  await reader.eachFile(
    () => WESTERN,
    (sections, owner) => reader.eachOption(sections, owner, setCodePage),
  )
  await reader.eachFile(
    ({ codePage }) => codePage ?? script.reading.codePage,
    async (sections, owner) => {
      await reader.eachOption(sections, owner, setOption)
      await reader.readMessages(sections, owner)
    },
  )
  for (const { info, textFiles, place, codePage } of languages) {
    for (const [member, file] of Object.entries(textFiles))
      Object.assign(info, { [member]: script.textOf(file, place, codePage) })
  }
  return { languages: languages.map(({ info }) => info), messages: reader.messages.finish(languages.length) }
}
