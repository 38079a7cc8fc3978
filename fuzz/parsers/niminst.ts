import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { library, type ParserTarget } from './target'

const SOURCES = ['bin/tool', 'config/a.cfg', 'doc/index.html', 'lib/{app}/b.nim', 'lib/.hidden']

const PROJECTS = [
  '[Project]\nName: "Tool" ; comment\nVersion = $version\nApp: GUI\nDescription: """\na\n"b" """\n[Lib]\nFiles: "lib"\n',
  '[Var]\r\ntop = config\r\n[Config]\r\nFiles: "${top}/*.cfg;l?b/*/*"\r\n[UnixBin]\r\nFiles: r"bin\\tool"\r\n',
  '[Documentation]\nFiles: "\\x64o\\99"\nStart: "doc/index.html"\n[Windows]\nBinPath: "bin"\n[Unix]\nInstallScript: yes',
]

export const target: ParserTarget = {
  words: [
    '\n',
    '"',
    '"""',
    'r"',
    '\\',
    '\\x',
    '$',
    '${',
    '$$',
    '{',
    ';',
    '#',
    ':',
    '--',
    '../',
    '*',
    '[Other]',
    'Files',
  ],

  seeds(folder) {
    for (const path of SOURCES.map((name) => join(folder, 'root', name))) {
      mkdirSync(dirname(path), { recursive: true })
      writeFileSync(path, '')
    }
    return PROJECTS.flatMap((text) => [Buffer.from(text), Buffer.from(`\ufeff${text}`, 'utf16le')])
  },

  async run(input, folder) {
    const path = join(folder, 'input.ini')
    writeFileSync(path, input)
    const options = { root: join(folder, 'root'), dir: join(folder, 'app'), variables: { version: '1' } }
    const { files = [], skipped = [] } = await library.planFromNiminst(path, options)
    for (const { destDir } of files) {
      assert.ok(destDir.startsWith('{app}') && !destDir.split(/[\\/]/).includes('..'), destDir)
      assert.ok(!destDir.slice(1).replaceAll('{{', '').includes('{'), destDir)
    }
    return `${files.length} files, ${Math.min(skipped.length, 5)} skipped`
  },
}
