import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { cached, npmPackage } from '../../scripts/support/cache'
import { equals } from '../harness/checks'
import { trialsOf } from '../harness/contenders'
import type { Contest, Row } from '../harness/types'
import { windows } from '../harness/windows'

const PEER = 'native-reg@1.1.1'

const vendors = 40
const products = Array.from({ length: 1000 }, (_, index) => ({
  Name: `Product ${index}`,
  Folder: `C:\\Program Files\\Product ${index}`,
  Size: index,
  Features: ['main', 'help'],
}))

/** Only unpacked, since installing it off Windows would start a compiler. */
const peerFolder = (): string =>
  cached(join('bench', PEER), (path) => {
    cpSync(npmPackage(PEER), path, { recursive: true })
    cpSync(npmPackage('node-gyp-build@4.8.4'), join(path, 'node_modules', 'node-gyp-build'), { recursive: true })
  })

async function contest(trial: 'read' | 'walk', expected: unknown): Promise<Contest> {
  const host = await windows()
  const contender = trialsOf<Pick<typeof import('../trials/registry'), 'read' | 'walk'>>('registry')
  const entrant = { host, check: equals(expected) }
  return {
    ours: contender(trial, { vendors, products }, entrant),
    peer: contender(trial, { vendors, products, peer: host.path(peerFolder()) }, { ...entrant, name: 'native-reg' }),
  }
}

export const rows: Row[] = [
  {
    id: 'registry/read',
    title: 'Read 1,000 registry values by their paths',
    target: { atLeastTimesAsFast: 1 },
    prepare: () =>
      contest(
        'read',
        products.map(({ Name }) => Name),
      ),
  },
  {
    id: 'registry/walk',
    title: 'Walk 1,041 registry keys with 4,000 values',
    target: { atLeastTimesAsFast: 1 },
    prepare: () => contest('walk', Object.fromEntries(products.map((product) => [product.Name, product]))),
  },
]
