import assert from 'node:assert/strict'
import { trialsOf } from '../harness/contenders'
import type { Row } from '../harness/types'

function loadedWithoutAddon(output: unknown): void {
  const { exports, addons } = output as { exports: string[]; addons: string[] }
  assert.ok(exports.includes('InnoNativeError'))
  assert.deepEqual(addons, [])
}

export const rows: Row[] = [
  {
    id: 'startup/require',
    title: "`require('inno-native')`",
    target: { atMost: 15 },
    prepare: () => ({
      ours: trialsOf<typeof import('../trials/startup')>('startup')('load', null, { check: loadedWithoutAddon }),
    }),
  },
]
