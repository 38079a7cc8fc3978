// [Run] and [UninstallRun].
import type { SetupRunEntry } from '../../setup-info'
import { codeOf, CONDITIONS, conditionsOf } from '../syntax/common'
import { ANY, EXPANDED, FILLED, NO_QUOTES, readEntries, REQUIRED, type Form } from '../syntax/entry'
import type { Script } from '../syntax/script'
import { words } from '../syntax/values'

const WAITING_FLAGS = ['waituntilterminated', 'nowait', 'waituntilidle']
const WINDOW_FLAGS = ['runhidden', 'runminimized', 'runmaximized']
const STORED_FLAGS = [
  ...words(`shellexec skipifdoesntexist postinstall unchecked skipifsilent skipifnotsilent hidewizard 32bit 64bit
    runasoriginaluser dontlogparameters logoutput`),
  ...WAITING_FLAGS,
]
const ONLY_IN_RUN = words('postinstall showcheckbox unchecked skipifsilent skipifnotsilent runasoriginaluser')

const PARAMETERS = {
  ...CONDITIONS,
  Filename: REQUIRED | FILLED | NO_QUOTES | EXPANDED,
  Parameters: EXPANDED,
  WorkingDir: EXPANDED,
  RunOnceId: EXPANDED,
  Description: EXPANDED,
  StatusMsg: EXPANDED,
  Verb: EXPANDED,
  OnLog: ANY,
  Flags: ANY,
}

const RUN = {
  parameters: PARAMETERS,
  flags: [...STORED_FLAGS, ...WINDOW_FLAGS, 'runascurrentuser', 'showcheckbox'],
  rivals: [
    WAITING_FLAGS,
    ['32bit', '64bit', 'shellexec'],
    ['runasoriginaluser', 'runascurrentuser'],
    ...['shellexec', 'nowait', 'waituntilidle', 'runasoriginaluser'].map((flag) => ['logoutput', flag]),
  ],
  needs: [['Verb', 'shellexec']],
} satisfies Form<keyof typeof PARAMETERS>

const SECTIONS = {
  Run: { form: RUN, foreign: ['RunOnceId'] },
  UninstallRun: {
    form: { ...RUN, flags: RUN.flags.filter((flag) => !ONLY_IN_RUN.includes(flag)) },
    foreign: ['Description', 'OnLog'],
  },
} as const

export function readRun(script: Script, section: keyof typeof SECTIONS): Promise<SetupRunEntry[]> {
  const { form, foreign } = SECTIONS[section]
  return readEntries(script, section, form, (entry) => {
    const { flags } = entry
    for (const name of foreign) if (entry.text(name)) entry.fail(`[${section}] has no parameter ${name}`)
    if (entry.text('OnLog') && !flags.has('logoutput')) entry.fail('An entry with OnLog needs logoutput too')
    if (flags.has('showcheckbox')) flags.add('postinstall')
    if (flags.has('postinstall') && !flags.has('runascurrentuser')) {
      if (flags.has('logoutput')) entry.fail('An entry with postinstall and logoutput needs runascurrentuser too')
      flags.add('runasoriginaluser')
    }
    if (entry.flagsAmong(WAITING_FLAGS).length === 0)
      flags.add(flags.has('shellexec') ? 'nowait' : 'waituntilterminated')
    return {
      filename: entry.text('Filename'),
      parameters: entry.text('Parameters'),
      workingDir: entry.text('WorkingDir'),
      runOnceId: entry.text('RunOnceId'),
      statusMsg: entry.text('StatusMsg'),
      verb: entry.text('Verb'),
      description: entry.text('Description'),
      onLog: codeOf(entry, 'OnLog'),
      flags: [...entry.flagsAmong(STORED_FLAGS), ...entry.lastAmong(WINDOW_FLAGS)],
      ...conditionsOf(entry),
    }
  })
}
