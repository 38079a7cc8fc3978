// The formats in which most downloads come.
import { app, appTarGz, appZip } from '../corpus/app'
import { peerPackage } from '../corpus/peers'
import { needed, tar } from '../corpus/tools'
import { archiveTrial, extractAgainst7Zip } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import { programs } from '../harness/contenders'
import type { Contender, Contest, Row } from '../harness/types'
import type { ExtractorName } from '../trials/archives'

const ours = (path: string): Contender => archiveTrial('extractAll', { path, threads: 2 }, { check: sameTreeAs(app()) })

const againstPrograms = (path: string, name: string, commands: string[][]): Contest => ({
  ours: ours(path),
  peer: programs(commands, { name, check: sameTreeAs(app()) }),
})

function againstPackage(path: string, name: ExtractorName, version: string): Contest {
  const args = { path, name, project: peerPackage(name, version) }
  const entrant = { name: `${name} ${version} from npm`, check: sameTreeAs(app()) }
  return { ours: ours(path), peer: archiveTrial('peerExtract', args, entrant) }
}

export const rows: Row[] = [
  {
    id: 'extract/zip-bsdtar',
    title: 'Extract `app.zip`',
    target: { atLeastTimesAsFast: 1.8 },
    headline: true,
    prepare: () => againstPrograms(appZip(), 'bsdtar', [[needed('bsdtar'), '-xf', appZip()]]),
  },
  {
    id: 'extract/zip-7-zip',
    title: 'Extract `app.zip`',
    target: { atLeastTimesAsFast: 1.8 },
    prepare: () => extractAgainst7Zip(appZip()),
  },
  {
    id: 'extract/zip-npm',
    title: 'Extract `app.zip`',
    prepare: () => againstPackage(appZip(), 'extract-zip', '2.0.1'),
  },
  {
    id: 'extract/tar.gz',
    title: 'Extract `app.tar.gz`',
    target: { atLeastTimesAsFast: 1.1 },
    headline: true,
    prepare: () =>
      againstPrograms(appTarGz(), 'libdeflate piped to tar', [
        [needed('libdeflate-gzip', ['-V']), '-dc', appTarGz()],
        [tar, '-xf', '-'],
      ]),
  },
  {
    id: 'extract/tar.gz-npm',
    title: 'Extract `app.tar.gz`',
    prepare: () => againstPackage(appTarGz(), 'tar', '8.1.10'),
  },
]
