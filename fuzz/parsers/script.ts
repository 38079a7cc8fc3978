// The first byte tells a script from a language file. The preprocessor is left out, and no path leads out of the folder.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join, resolve, sep } from 'node:path'
import type { ParserTarget } from './target'

const { describeScript } = require('../../dist/script/reader') as typeof import('../../lib/script/reader')
const { decodeText, FileFinder, linesOf } =
  require('../../dist/script/source/files') as typeof import('../../lib/script/source/files')
const { EVERYTHING, writeEverything } = require('../../test/script/everything')
const { generateScript } = require('../../test/script/generate')
const { HEADER } = require('../../test/script/scripts')

const LANGUAGE_FILE = 1
/** It would start the preprocessor. */
const HASH = 0x23
const WITH_LANGUAGE_FILE = `${HEADER}[Languages]\nName: a; MessagesFile: "compiler:Default.isl,fuzzed.isl"`
const MESSAGES = '[LangOptions]\nLanguageName=<00E9>a\nLanguageID=$0419\nLanguageCodePage=932\n[CustomMessages]\nA=%1%n'

class ConfinedFinder extends FileFinder {
  constructor(private readonly root: string) {
    super()
  }

  override resolve(folder: string, name: string): string {
    const isInside = (resolve(folder, name.replaceAll('\\', '/')) + sep).startsWith(this.root + sep)
    return isInside ? super.resolve(folder, name) : join(this.root, 'outside')
  }
}

/** Most mutations of a whole script stop at its first lines, so each section is a seed of its own too. */
function sectionsOf(script: string): string[] {
  const sections = script.split(/^(?=\[(?:Dirs|Files|Icons|INI|Registry|InstallDelete|Run|Code)\])/m).slice(1)
  return sections.map((text) => HEADER + text.replace(/; (Components|Tasks|Languages): [^;\n]*/g, ''))
}

export const target: ParserTarget = {
  fixedBytes: 1,
  words: [
    ...'; : " "" = [ ] [/ { } {{ | , % %n \\ / * ? .. ( ) $ - . \' \n \0 not and __proto__ constructor'.split(' '),
    ...'{app} {cm: {code: {reg:HKLM\\ {ini: {param: compiler: userdocs: ExpandConstant( 99999999999999999999'.split(
      ' ',
    ),
    ...'Flags Check Components Excludes DestName MinVersion HotKey Hash'.split(' ').map((name) => `; ${name}: `),
    ...'external recursesubdirs createallsubdirs isreadme touch download'.split(' ').map((flag) => ` ${flag} `),
  ],

  seeds(folder) {
    writeEverything(folder)
    const scripts = [EVERYTHING, ...sectionsOf(EVERYTHING), generateScript(1), generateScript(2)]
    return [...scripts.map((text) => Buffer.from(`\0${text}`)), Buffer.from(`\x01${MESSAGES}`)]
  },

  async run(input, folder) {
    const isLanguageFile = input[0] === LANGUAGE_FILE
    if (isLanguageFile)
      writeFileSync(
        join(folder, 'fuzzed.isl'),
        input.subarray(1).filter((byte) => byte !== HASH),
      )
    const path = join(folder, 'fuzzed.iss')
    const lines = linesOf(isLanguageFile ? WITH_LANGUAGE_FILE : decodeText(input.subarray(1), 1252), path)
    const finder = new ConfinedFinder(folder)
    const reading = { defines: {}, includePaths: [], codePage: 1252, signal: undefined, finder }
    const setup = await describeScript(path, lines, reading).catch((error) => {
      assert.ok(error.line > 0, error)
      throw error
    })
    const filled = Object.entries(setup).filter(([, value]) => Array.isArray(value) && value.length > 0)
    return filled.map(([name]) => name).join(' ')
  },
}
