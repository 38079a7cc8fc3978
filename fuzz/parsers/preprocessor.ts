// A script that may include itself and a few fixed files. Every other path leads to a file that does not exist.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join, resolve, sep } from 'node:path'
import { library, type ParserTarget } from './target'

const { preprocess } = require('../../dist/script/preprocessor') as typeof import('../../lib/script/preprocessor')
const { FileFinder } = require('../../dist/script/source/files') as typeof import('../../lib/script/source/files')
const { EXPRESSIONS, SCRIPTS, writeFiles } = require('../../test/script/preprocessor-cases') as {
  EXPRESSIONS: [expression: string][]
  SCRIPTS: [name: string, script: string][]
  writeFiles(folder: string): void
}

/** Far below the real ones, so that an endless script does not take the whole run. */
const LIMITS = {
  includeDepth: 8,
  includes: 50,
  fileLines: 5000,
  callDepth: 100,
  nesting: 200,
  directiveLength: 10_000,
  loopSteps: 500,
  steps: 50_000,
  stringLength: 50_000,
  arraySize: 1000,
  outputLines: 2000,
  outputLength: 200_000,
}

class ConfinedFinder extends FileFinder {
  constructor(private readonly root: string) {
    super()
  }

  override resolve(folder: string, name: string): string {
    const path = resolve(folder, name.replaceAll('\\', '/'))
    return (path + sep).startsWith(this.root + sep) ? super.resolve(this.root, path) : join(this.root, 'outside')
  }
}

export const target: ParserTarget = {
  words: [
    ...'if ifdef elif else endif define undef dim redim include emit expr for sub endsub insert pragma'
      .split(' ')
      .map((name) => `\n#${name} `),
    ...'{# } ( ) [ ] , ; ? : @ * = += ++ << / % && " \' /* \\ \0 -1 0x MaxInt MinInt NULL Local private __proto__'.split(
      ' ',
    ),
    ' \\\n',
    '"main.iss"',
    '\n#pragma parseroption -p- -u+ -b-\n',
  ],

  seeds(folder) {
    writeFiles(folder)
    const scripts = [
      ...SCRIPTS.map(([, script]) => script),
      ...EXPRESSIONS.map(([expression]) => `#emit ${expression}`),
    ]
    return scripts.map((script) => Buffer.from(script))
  },

  async run(input, folder) {
    const path = join(folder, 'main.iss')
    writeFileSync(path, input)
    const finder = new ConfinedFinder(folder)
    try {
      const lines = await preprocess(
        path,
        { defines: {}, includePaths: [], codePage: 1252, signal: undefined, finder },
        LIMITS,
      )
      for (const line of lines) assert.ok(line.line >= 1 && line.path.startsWith(folder) && !/[\r\n]/.test(line.text))
      return `${lines.length} lines`
    } catch (error) {
      if (error instanceof library.InnoNativeError) assert.ok('line' in error, `No line in: ${error.message}`)
      throw error
    }
  },
}
