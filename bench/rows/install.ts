import { wineLoader } from '../../scripts/wine/loader'
import { app, appTarXz } from '../corpus/app'
import { setupSolid } from '../corpus/installers'
import { archiveTrial } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import { trialsOf } from '../harness/contenders'
import { Unavailable, type Check, type Contest, type Row } from '../harness/types'
import { windows } from '../harness/windows'

const installTrial = trialsOf<typeof import('../trials/install')>('install')

const installed = (): Check => sameTreeAs(app(), { inside: 'program', ignore: /^(\.inno-native\/|unins000\.)/ })

/** Setup is a 32-bit program. Emulating it flatters us, so that case is a row of its own, without a target. */
async function againstSetup({ emulated }: { emulated: boolean }): Promise<Contest> {
  const host = await windows()
  if (emulated !== (process.platform !== 'win32' && wineLoader().emulates32Bit)) {
    throw new Unavailable(`this machine ${emulated ? 'need not emulate' : 'can only emulate'} the 32-bit Setup`)
  }
  const payload = host.path(setupSolid())
  const name = `Inno Setup 6.2.0${emulated ? ' in qemu' : ''}`
  return {
    ours: installTrial('installAll', { payload, source: 'app/*' }, { check: installed(), host }),
    peer: installTrial('runSetup', { path: payload }, { name, check: installed(), host }),
  }
}

export const rows: Row[] = [
  {
    id: 'install/extract',
    title: 'Install from `app.tar.xz`',
    target: { atMostTimesAsLong: 1.5 },
    prepare: () => ({
      ours: installTrial('installAll', { payload: appTarXz(), source: '*' }, { check: installed() }),
      peer: archiveTrial('extractAll', { path: appTarXz() }, { name: 'a bare `extract`', check: sameTreeAs(app()) }),
    }),
  },
  {
    id: 'install/stall',
    title: 'Longest stall of the event loop: install from `app.tar.xz`',
    measure: 'stall',
    prepare: () => ({ ours: installTrial('installAll', { payload: appTarXz(), source: '*' }, { check: installed() }) }),
  },
  {
    id: 'install/setup',
    title: `${process.platform === 'win32' ? 'Install' : 'Under Wine: install'} \`setup-solid.exe\``,
    target: { atLeastTimesAsFast: 2 },
    prepare: () => againstSetup({ emulated: false }),
  },
  {
    id: 'install/emulated-setup',
    title: 'Under Wine: install `setup-solid.exe`, where only Setup is emulated (not like for like)',
    prepare: () => againstSetup({ emulated: true }),
  },
]
