import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { capture } from '../../scripts/support/process'
import { app, appTar, appTwoThread7z, otherApp } from '../corpus/app'
import { sevenZip, tar, versionOf } from '../corpus/tools'
import { appTimesTen, noise } from '../corpus/variants'
import { extractAgainst7Zip } from '../harness/archives'
import { sameTreeAs } from '../harness/checks'
import { outputFolder } from '../harness/compile'
import { programs, trialsOf } from '../harness/contenders'
import { Unavailable, type Check, type Contender, type Row } from '../harness/types'

const [SEVEN_ZIP, TAR_XZ] = ['packed.7z', 'packed.tar.xz']
const packTrial = trialsOf<typeof import('../trials/pack')>('pack')

/** The real 7-Zip or tar gets the files of `source` out of the archive. */
function unpacksTo(source: string, archive: string): Check {
  const same = sameTreeAs(source, { inside: 'unpacked' })
  return (output, run) => {
    const [path, cwd] = [join(run.folder, archive), join(run.folder, 'unpacked')]
    mkdirSync(cwd)
    if (archive === SEVEN_ZIP) capture(sevenZip, ['x', '-bd', path], { cwd })
    else capture(tar, ['-xf', path], { cwd })
    return same(output, run)
  }
}

const ourPack = (
  source: string,
  { archive = SEVEN_ZIP, level }: { archive?: string; level?: number } = {},
): Contender => ({
  ...packTrial('packFolder', { source, archive, level }, { check: unpacksTo(source, archive) }),
  archive,
})

function sevenZipPack(source: string, level: number): Contender {
  const command = [sevenZip, 'a', `-mx=${level}`, '-mmt=2', '-bd', SEVEN_ZIP, join(source, '*')]
  const entrant = { name: `7-Zip \`-mx=${level}\``, check: unpacksTo(source, SEVEN_ZIP) }
  return { ...programs([command], entrant), archive: SEVEN_ZIP }
}

function xzPack(): Contender {
  if (process.platform === 'win32' || !versionOf('xz')) throw new Unavailable('it needs xz and a POSIX shell')
  const command = ['sh', '-c', `exec xz -6 -T2 -c "$0" > ${TAR_XZ}`, appTar()]
  return { ...programs([command], { name: '`xz -6 -T2`', check: unpacksTo(app(), TAR_XZ) }), archive: TAR_XZ }
}

const defaultLevel = { runs: 3, target: { atLeastTimesAsFast: 1.3 }, bounds: { size: 1.02, memory: 1 } }

/** The other levels have no target, and are there for the chart. */
const targetsByLevel: Record<number, Partial<Row>> = {
  1: { runs: 3, target: { atLeastTimesAsFast: 1 }, bounds: { size: 1 } },
  5: { ...defaultLevel, title: 'Pack `app/` at level 5, the default' },
  9: { runs: 3, target: { atLeastTimesAsFast: 1 }, bounds: { size: 1.02 } },
}

const levelRow = (level: number): Row => ({
  id: `pack/level-${level}`,
  title: `Pack \`app/\` at level ${level}`,
  runs: 1,
  ...targetsByLevel[level],
  prepare: () => ({ ours: ourPack(app(), { level }), ...(level % 2 === 1 && { peer: sevenZipPack(app(), level) }) }),
})

export const rows: Row[] = [
  ...Array.from({ length: 10 }, (_, level) => levelRow(level)),
  {
    id: 'pack/other',
    title: 'Pack `other/` at the default level',
    ...defaultLevel,
    prepare: () => ({ ours: ourPack(otherApp()), peer: sevenZipPack(otherApp(), 5) }),
  },
  {
    id: 'pack/tar.xz',
    title: 'Pack `app/` as tar.xz',
    runs: 3,
    target: { atLeastTimesAsFast: 1.5 },
    bounds: { size: 1 },
    prepare: () => ({ ours: ourPack(app(), { archive: TAR_XZ }), peer: xzPack() }),
  },
  {
    id: 'pack/extract',
    title: 'Extract `app/`, each from its own default 7z',
    target: { atLeastTimesAsFast: 1.8 },
    async prepare() {
      // Ours is not cached, since it changes with the encoder.
      const { pack } = require('../../dist') as typeof import('../../lib')
      const ours = join(outputFolder, SEVEN_ZIP)
      await pack(app(), ours)
      return { ...extractAgainst7Zip(appTwoThread7z()), ours: extractAgainst7Zip(ours).ours }
    },
  },
  {
    id: 'pack/incompressible',
    title: 'Pack 256 MiB of incompressible data',
    prepare() {
      const entrant = { name: 'copying the file', check: sameTreeAs(noise()) }
      const copy = packTrial('copyFile', { path: join(noise(), 'noise.bin') }, entrant)
      return { ours: ourPack(noise()), peer: { ...copy, archive: 'noise.bin' } }
    },
  },
  {
    id: 'pack/ten-times',
    title: 'Pack 49,040 files, 1.2 GB',
    runs: 1,
    target: { atMostTimesAsLong: 12 },
    bounds: { memory: 1.1 },
    prepare: () => ({ ours: ourPack(appTimesTen()), peer: { ...ourPack(app()), name: 'the same of a tenth' } }),
  },
  {
    id: 'pack/stall',
    title: 'Longest stall of the event loop: pack `app/`',
    measure: 'stall',
    runs: 1,
    target: { atMost: 20 },
    prepare: () => ({ ours: ourPack(app()) }),
  },
]
