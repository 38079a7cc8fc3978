import type { ContainerReader } from './container'

/** Tried in order, and each loaded only when its turn comes. */
export const containerReaders: (() => ContainerReader)[] = [
  () => (require('./inno') as typeof import('./inno')).readInnoSetup,
]
