import { app, app7z, appTarXz, appThreaded7z } from '../corpus/app'
import { setupSolid, setupSplit } from '../corpus/installers'
import { needed, sevenZip, tar } from '../corpus/tools'
import { archiveTrial, extractAgainst7Zip } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import { programs } from '../harness/contenders'
import type { Contest, Row } from '../harness/types'

function againstInnoextract(installer: () => string): Contest {
  const innoextract = needed('innoextract')
  const [path, check] = [installer(), sameTreeAs(app(), { inside: 'app' })]
  return {
    ours: archiveTrial('extractAll', { path, threads: 2 }, { check }),
    // Like us, it verifies each file's checksum as it extracts.
    peer: programs([[innoextract, '--silent', path]], { name: 'innoextract', check }),
  }
}

export const rows: Row[] = [
  {
    id: 'extract/tar.xz',
    title: 'Extract `app.tar.xz`',
    target: { atLeastTimesAsFast: 1.15 },
    headline: true,
    prepare() {
      const [path, check] = [appTarXz(), sameTreeAs(app())]
      const commands = [
        [sevenZip, 'x', '-so', '-mmt=2', path],
        [tar, '-xf', '-'],
      ]
      return {
        ours: archiveTrial('extractAll', { path, threads: 2 }, { check }),
        peer: programs(commands, { name: '7-Zip piped to tar', check }),
      }
    },
  },
  {
    id: 'extract/7z',
    title: 'Extract `app.7z`',
    target: { atLeastTimesAsFast: 1.3 },
    headline: true,
    prepare: () => extractAgainst7Zip(app7z()),
  },
  {
    id: 'extract/threaded-7z',
    title: 'Extract `app.mt.7z`, packed on several threads',
    prepare: () => extractAgainst7Zip(appThreaded7z()),
  },
  {
    id: 'extract/inno-solid',
    title: 'Extract `setup-solid.exe`',
    target: { atLeastTimesAsFast: 1.5 },
    headline: true,
    prepare: () => againstInnoextract(setupSolid),
  },
  {
    id: 'extract/inno-split',
    title: 'Extract `setup-split.exe`',
    target: { atLeastTimesAsFast: 2 },
    headline: true,
    prepare: () => againstInnoextract(setupSplit),
  },
]
