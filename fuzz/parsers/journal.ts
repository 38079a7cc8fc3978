// It only reads the journal. Acting on a mutated one would delete whatever paths the mutations spell.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { library, type ParserTarget } from './target'

const { Journal } = require('../../dist/install/journal/journal') as typeof import('../../lib/install/journal/journal')
const { checkSettings } =
  require('../../dist/install/call/settings') as typeof import('../../lib/install/call/settings')
const { sections } = require('../../dist/install/sections/table') as typeof import('../../lib/install/sections/table')

const CHECKSUM_LENGTH = 16
const KEY = { key: 'HKCU\\Software\\A', view: 64 }
const VALUE = { type: 1, data: 'YQA=' }

/** An unfinished transaction with the records that only Windows writes. */
const WINDOWS_RECORDS = [
  { type: 'begin', id: 'a', operation: 'install', time: '', dir: '/app' },
  {
    type: 'steps',
    steps: [
      { op: 'value', ...KEY, name: 'n', before: VALUE, after: VALUE },
      { op: 'delete-key', ...KEY, before: [{ key: 'sub', values: [{ name: '', ...VALUE }] }] },
      { op: 'path', directory: '/app', scope: 'user', add: true },
      { op: 'register', as: 'server', path: 'a.dll', bitness: 32, perUser: false },
    ],
  },
  {
    type: 'items',
    drop: [{ kind: 'shared', path: 'a.dll', name: 'a', view: 32, count: 1 }],
    add: [
      { kind: 'registry', action: 'uninsdeletekey', ...KEY, name: '' },
      { kind: 'run', id: 'r', filename: 'a', args: ['b'], flags: [], acceptExitCodes: [0] },
    ],
  },
]

const journalIn = (root: string): string => join(root, '.inno-native', 'journal')

/** Gives every line that starts with a checksum the right one. */
function repair(journal: Buffer): Buffer {
  const sealed = journal.toString('latin1').replace(/(?<=\n)[\da-f]{16} ([^\n]*)/g, (_, body: string) => {
    return `${library.hash('sha256', Buffer.from(body, 'latin1')).slice(0, CHECKSUM_LENGTH)} ${body}`
  })
  return Buffer.from(sealed, 'latin1')
}

export const target: ParserTarget = {
  words: [
    'null',
    'true',
    '-1',
    '1e99',
    '""',
    '"."',
    '".."',
    '"/"',
    '"\\u0000"',
    '"\\ud800"',
    '[]',
    '[null]',
    '{}',
    '[',
    '\n',
    '__proto__',
    'begin',
    'commit',
    'end',
    'steps',
    'items',
    'scratch',
    'file',
    'app',
  ],

  async seeds(folder) {
    const [dir, source] = [join(folder, 'app'), join(folder, 'source.txt')]
    const journals: Buffer[] = []
    for (const appVersion of ['1', '2']) {
      writeFileSync(source, appVersion)
      const files = [{ source, destDir: '{app}/sub', flags: ['ignoreversion' as const] }]
      await library.install({ appId: 'A', appName: 'A', appVersion, dir, files })
      journals.push(readFileSync(journalIn(dir)))
    }
    const lines = WINDOWS_RECORDS.map((record) => `${'0'.repeat(CHECKSUM_LENGTH)} ${JSON.stringify(record)}\n`)
    const header = journals[0]!.subarray(0, journals[0]!.indexOf('\n') + 1)
    return [...journals, Buffer.concat([header, Buffer.from(lines.join(''))])]
  },

  async run(input, folder) {
    mkdirSync(join(folder, '.inno-native'), { recursive: true })
    // A third keep their wrong checksums, which only the option `repair` reads past.
    writeFileSync(journalIn(folder), input.length % 3 === 0 ? input : repair(input))
    const settings = checkSettings('install', { trustJournal: true, repair: true })
    const { unfinished, installed, salvaged } = await Journal.open(folder, settings, sections, 'read').catch(
      (error) => {
        throw error.code === 'ERR_CORRUPT_DATA' ? new Error('What was salvaged is not a sound journal') : error
      },
    )
    return `${salvaged ? 'salvaged, ' : ''}${installed.size} items, ${unfinished ? `${unfinished.steps.length} steps to undo` : 'finished'}`
  },
}
