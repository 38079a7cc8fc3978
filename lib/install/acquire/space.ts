import { failure, quoted } from '../../core'
import { nearestFolder, plainFs } from '../../files'
import { getDiskSpace } from '../../system'
import type { Settings } from '../call'

const CLUSTER_SIZE = 4096

export const spaceTakenBy = (size: number): number => Math.ceil(size / CLUSTER_SIZE) * CLUSTER_SIZE

export const noSpaceError = (folder: string, needed: number, free: number, settings: Settings): Error =>
  failure(settings, 'ENOSPC', `At least ${needed} bytes are needed at ${quoted(folder)}, and ${free} are free`, folder)

/** Throws unless each volume has room for the bytes of all the folders on it. An old file frees none until the end. */
export async function checkSpace(bytesByFolder: ReadonlyMap<string, number>, settings: Settings): Promise<void> {
  const volumes = new Map<number, { folder: string; needed: number }>()
  for (const [folder, bytes] of bytesByFolder) {
    const { dev } = plainFs.statSync(nearestFolder(folder))
    volumes.set(dev, { folder, needed: bytes + (volumes.get(dev)?.needed ?? 0) })
  }
  for (const { folder, needed } of volumes.values()) {
    const { free } = await getDiskSpace(folder, { signal: settings.signal })
    if (needed > free) throw noSpaceError(folder, needed, free, settings)
  }
}
