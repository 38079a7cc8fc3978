// Ten times the input against the input itself, so the peer here is inno-native.
import assert from 'node:assert/strict'
import { app } from '../corpus/app'
import { appQuickTarXz, appTimesTen, appTimesTenTarXz } from '../corpus/variants'
import { archiveTrial } from '../harness/archives'
import { digestTree, sameTreeAs } from '../harness/checks'
import { trialsOf } from '../harness/contenders'
import type { Check, Contender, Row } from '../harness/types'

const scaleTrial = trialsOf<typeof import('../trials/scale')>('scale')

function digestsOf(folder: string): Check {
  const expected = digestTree(folder)
  return (output) => {
    const files = output as { path: string; digest: string }[]
    assert.equal(files.length, expected.size)
    for (const { path, digest } of files) assert.equal(digest, expected.get(path), path)
  }
}

function scaling(call: string, contender: (folder: string, archive: () => string) => Contender): Row {
  return {
    id: `scale/${call}`,
    title: `\`${call}\` of 49,040 files, 1.2 GB`,
    target: { atMostTimesAsLong: 12 },
    prepare: () => ({
      ours: contender(appTimesTen(), appTimesTenTarXz),
      peer: { ...contender(app(), appQuickTarXz), name: 'the same of a tenth' },
    }),
  }
}

export const rows: Row[] = [
  scaling('extract', (folder, archive) =>
    archiveTrial('extractAll', { path: archive() }, { check: sameTreeAs(folder) }),
  ),
  scaling('hashTree', (folder) => scaleTrial('hashFolder', { path: folder }, { check: digestsOf(folder) })),
  scaling('install', (folder, archive) =>
    scaleTrial('installPayload', { path: archive() }, { check: sameTreeAs(folder, { inside: 'program/files' }) }),
  ),
]
