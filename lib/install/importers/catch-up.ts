// For when Setup has run over an installation of ours, and both logs name the same thing.
import { fileItem, type FileItem, type Item, type UninstallLog } from '../journal'
import { sharedItem } from '../sections/shared-files'
import type { SetupInstallation } from './find'

type SharedItem = ReturnType<typeof sharedItem.of>

const isFile = (item: Item): item is FileItem => item.kind === fileItem.name
const isShared = (item: Item): item is SharedItem => item.kind === sharedItem.name

/** Those items of `own` that the adopted ones change: Setup has written files anew, and raised shared counts. */
export function caughtUp(own: UninstallLog, adopted: readonly Item[], { logs }: SetupInstallation): Item[] {
  // A log that was adopted before has only grown, so its counts include those that we have from it.
  const wasAdopted = logs.some((path) => own.file(path))
  return adopted.flatMap((theirs): Item | Item[] => {
    if (isShared(theirs)) {
      const ours = own.find(theirs)
      if (!ours) return []
      return sharedItem.of({
        ...ours,
        count: wasAdopted ? Math.max(ours.count, theirs.count) : ours.count + theirs.count,
      })
    }
    if (!isFile(theirs)) return []
    const [ours, digest] = [own.find(theirs), theirs.sha256?.[0]]
    return digest && ours?.sha256 && !ours.sha256.includes(digest) ? fileItem.of({ ...ours, sha256: [digest] }) : []
  })
}
