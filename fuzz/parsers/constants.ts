// The first byte tells a text to expand from an INI file for {ini:} to read. Only that one file is ever named.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ConstantContext } from '../../lib'
import { library, type ParserTarget } from './target'

const INI_FILE = 1

const CONTEXT: ConstantContext = {
  app: '/opt/{app}\\',
  tmp: '/tmp/x',
  groupName: 'Group',
  argv: ['/dir=x', '/empty='],
  messages: { Twice: '%1%1 %2 %% %9', Plain: '{app}' },
  code: { Same: (text) => text },
}

const TEXTS = [
  '{app}\\bin\\{{literal}{\\}{tmp}{src}{groupname}{language}',
  '{param:dir|{app}\\x}{param:none|a%7cb%2c%25}{%INNO_NATIVE_UNSET|{param:empty}}',
  '{cm:Twice,{cm:Twice,a,b},{code:Same|{drive:C:\\x}}}{cm:Plain}{drive:\\\\server\\share\\x}',
]
const INI = '; comment\r\n[Other]\r\nKey=1\r\n[ Section ]\r\n Key = "Größe" \r\nbare\r\n'

export const target: ParserTarget = {
  fixedBytes: 1,
  words:
    '{ } {{ | , % %7b %7d %25 %00 %c3 \\ {cm:Twice, {param: {code:Same| {drive: {% {reg:HKLM\\ {sys} {autopf} {userappdata} __proto__ constructor [ ] = " \n'.split(
      ' ',
    ),

  seeds: () => [
    ...TEXTS.map((text) => Buffer.from(`\0${text}`)),
    ...[Buffer.from(INI), Buffer.from(INI, 'latin1'), Buffer.from(`\ufeff${INI}`, 'utf16le')].map((file) =>
      Buffer.concat([Buffer.of(INI_FILE), file]),
    ),
  ],

  run(input, folder) {
    if (input[0] === INI_FILE) {
      writeFileSync(join(folder, 'a.ini'), input.subarray(1))
      return library.expandConstant('{ini:{app}/a.ini,Section,Key|none}', { app: folder }) === 'none'
        ? 'absent'
        : 'present'
    }
    const text = input.toString('utf8', 1).replaceAll('ini:', 'param:')
    assert.equal(library.expandConstant(text.replaceAll('{', '{{')), text)
    return `2^${Math.ceil(Math.log2(library.expandConstant(text, CONTEXT).length + 1))} characters`
  },
}
