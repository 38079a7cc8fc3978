// [Icons].
import { checkHotkey } from '../../../system/hotkey'
import type { SetupIcon } from '../../setup-info'
import { CONDITIONS, conditionsOf } from '../syntax/common'
import { ANY, EXPANDED, FILLED, NO_QUOTES, readEntries, REQUIRED } from '../syntax/entry'
import type { Script } from '../syntax/script'
import { parseInteger, words } from '../syntax/values'

const FLAGS = words(`uninsneveruninstall createonlyiffileexists useapppaths foldershortcut excludefromshowinnewinstall
  preventpinning`)
const WINDOW_FLAGS = ['runminimized', 'runmaximized']
const CLOSING_FLAGS = ['closeonexit', 'dontcloseonexit']

const ICONS = {
  parameters: {
    ...CONDITIONS,
    Name: REQUIRED | FILLED | NO_QUOTES | EXPANDED,
    Filename: REQUIRED | FILLED | NO_QUOTES | EXPANDED,
    Parameters: EXPANDED,
    WorkingDir: NO_QUOTES | EXPANDED,
    HotKey: ANY,
    IconFilename: NO_QUOTES | EXPANDED,
    IconIndex: ANY,
    Comment: EXPANDED,
    AppUserModelID: EXPANDED,
    AppUserModelToastActivatorCLSID: ANY,
    Flags: ANY,
  },
  flags: [...FLAGS, ...WINDOW_FLAGS, ...CLOSING_FLAGS],
}

/** The compiler asks the keyboard layout of its machine for these. The codes are those of the US one. */
const PUNCTUATION_KEYS = new Map(
  Object.entries({
    ';': 0xba,
    '=': 0xbb,
    ',': 0xbc,
    '-': 0xbd,
    '.': 0xbe,
    '/': 0xbf,
    '`': 0xc0,
    '[': 0xdb,
    '\\': 0xdc,
    ']': 0xdd,
    "'": 0xde,
  }),
)

function parseHotKey(text: string): number | undefined {
  const keys = text.replaceAll('^', 'Ctrl+')
  const punctuation = PUNCTUATION_KEYS.get(keys.slice(-1))
  try {
    if (!punctuation) return checkHotkey(keys, 'HotKey')
    return (checkHotkey(`${keys.slice(0, -1)}A`, 'HotKey') & 0xff00) | punctuation
  } catch {
    // The caller's error has the line.
    return undefined
  }
}

/** None, or only zeros, gives ''. */
function parseClassId(text: string): string | undefined {
  if (text !== '' && !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return undefined
  return /[^0-]/.test(text) ? text.toUpperCase() : ''
}

export const readIcons = (script: Script): Promise<SetupIcon[]> =>
  readEntries(script, 'Icons', ICONS, (entry) => {
    const name = entry.text('Name')
    if (!name.includes('\\')) entry.fail('The Name of a shortcut needs a folder, as in {group}\\Name')
    const iconIndex = entry.parse('IconIndex', parseInteger, 0)
    return {
      name,
      filename: entry.text('Filename'),
      parameters: entry.text('Parameters'),
      workingDir: entry.text('WorkingDir'),
      iconFilename: entry.text('IconFilename') || (iconIndex === 0 ? '' : entry.text('Filename')),
      iconIndex,
      comment: entry.text('Comment'),
      appUserModelId: entry.text('AppUserModelID'),
      appUserModelToastActivatorClsid: entry.parse('AppUserModelToastActivatorCLSID', parseClassId) || undefined,
      hotKey: entry.parse('HotKey', parseHotKey, 0),
      flags: [...entry.flagsAmong(FLAGS), ...entry.lastAmong(WINDOW_FLAGS), ...entry.lastAmong(CLOSING_FLAGS)],
      ...conditionsOf(entry),
    }
  })
