// Nothing is imported here, so these start from a bare Node.
import type { Trial } from '../harness/types'

export const nothing: Trial<null> = (_, { timed }) => timed(() => null)

export const load: Trial<null> = async (_, { timed }) => {
  const library = await timed(() => require('../../lib') as typeof import('../../lib'))
  return { exports: Object.keys(library), addons: Object.keys(require.cache).filter((path) => path.endsWith('.node')) }
}
