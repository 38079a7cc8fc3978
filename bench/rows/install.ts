import { wineLoader } from '../../scripts/wine/loader'
import { app, appTarXz } from '../corpus/app'
import { setupSolid } from '../corpus/installers'
import { archiveTrial } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import { trialsOf } from '../harness/contenders'
import { Unavailable, type Check, type Row } from '../harness/types'
import { windows } from '../harness/windows'

const installTrial = trialsOf<typeof import('../trials/install')>('install')

const installed = (): Check => sameTreeAs(app(), { inside: 'program', ignore: /^(\.inno-native\/|unins000\.)/ })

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
    async prepare() {
      const host = await windows()
      if (process.platform !== 'win32' && wineLoader().emulates32Bit) {
        throw new Unavailable('this machine only emulates 32-bit programs, so a time of Setup would mean nothing')
      }
      const payload = host.path(setupSolid())
      return {
        ours: installTrial('installAll', { payload, source: 'app/*' }, { check: installed(), host }),
        peer: installTrial('runSetup', { path: payload }, { name: 'Inno Setup 6.2.0', check: installed(), host }),
      }
    },
  },
]
