import type { ContainerReader } from './container'

/** Tried in order, and each loaded only when its turn comes. */
export const containerReaders: (() => ContainerReader)[] = [
  () => (require('./inno') as typeof import('./inno')).readInnoSetup,
  // Last, since it searches executables, and an installer may carry a stored 7z archive.
  () => (require('./sevenzip') as typeof import('./sevenzip')).readSevenZip,
]
