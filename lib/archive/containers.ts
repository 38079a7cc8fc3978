import type { ContainerReader } from './shared/container'

const inno = (): ContainerReader => (require('./inno') as typeof import('./inno')).readInnoSetup
const nsis = (): ContainerReader => (require('./nsis') as typeof import('./nsis')).readNsis
const sevenZip = (): ContainerReader => (require('./sevenzip') as typeof import('./sevenzip')).readSevenZip
const zip = (): ContainerReader => (require('./zip') as typeof import('./zip')).readZip

/** The readers to try, in order, on a source that starts with `head`. Each is loaded only when its turn comes. */
export function containerReaders(head: Buffer): (() => ContainerReader)[] {
  const start = head.toString('latin1', 0, 2)
  if (start === 'PK') return [zip]
  // Otherwise 7z is last, since it searches executables, and an installer or a zip may carry a stored 7z archive.
  return start === '7z' ? [sevenZip] : [inno, nsis, zip, sevenZip]
}
