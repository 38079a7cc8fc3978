import { readFileSync, realpathSync } from 'node:fs'
import { basename } from 'node:path'
import { loadAddon } from '../core/addon'
import { hasCode } from '../core/errors'
import { ancestryOf } from '../files/paths'
import type { Drive, DriveType } from './drives'

export interface Mount {
  root: string
  fileSystem: string
  device: string
  removable: boolean
}

const typesByFileSystem: [DriveType, RegExp][] = [
  [
    'remote',
    /^(nfs4?|cifs|smb3|smbfs|afpfs|webdav|davfs|afs|9p|ceph|lustre|vboxsf|virtiofs|fuse\.(sshfs|rclone|s3fs|glusterfs))$/,
  ],
  ['cdrom', /^(iso9660|cd9660|cddafs|udf)$/],
  ['ramdisk', /^(tmpfs|ramfs|rootfs)$/],
  // These are on a disk, though they name no device.
  ['fixed', /^(overlay|fuse\.fuse-overlayfs|aufs|zfs|ecryptfs|ubifs)$/],
]

/** Linux marks the disk, which for a partition is the folder above. */
function hasRemovableMedia(device: string): boolean {
  const read = (path: string): string => {
    try {
      return readFileSync(path, 'latin1')
    } catch {
      return ''
    }
  }
  const block = `/sys/class/block/${basename(device)}`
  return (read(`${block}/removable`) || read(`${block}/../removable`)).startsWith('1')
}

export function typeOfMount({ fileSystem, device, removable }: Mount): DriveType {
  const known = typesByFileSystem.find(([, pattern]) => pattern.test(fileSystem))
  if (known) return known[0]
  if (!device.startsWith('/dev/')) return 'unknown'
  return removable || hasRemovableMedia(device) ? 'removable' : 'fixed'
}

/** A later mount hides an earlier one at the same place. */
function mountsByRoot(): Map<string, Mount> {
  return new Map(
    loadAddon<{ listMounts(): Mount[] }>()
      .listMounts()
      .map((mount) => [mount.root, mount]),
  )
}

function nearestRealPath(path: string): string {
  for (const candidate of ancestryOf(path)) {
    try {
      return realpathSync.native(candidate)
    } catch (error) {
      if (!hasCode(error, 'ENOENT', 'ENOTDIR')) throw error
    }
  }
  return path
}

export function unixDriveType(path: string): DriveType {
  const mounts = mountsByRoot()
  const typeAt = (place: string): DriveType => {
    const root = ancestryOf(place).find((candidate) => mounts.has(candidate))
    return root === undefined ? 'unknown' : typeOfMount(mounts.get(root)!)
  }
  // Following links on an offline share would hang.
  return typeAt(path) === 'remote' ? 'remote' : typeAt(nearestRealPath(path))
}

/** Leaves out the kernel's own file systems, such as /proc. */
export function unixDrives(): Drive[] {
  return [...mountsByRoot().values()]
    .map((mount) => ({ root: mount.root, type: typeOfMount(mount) }))
    .filter(({ root, type }) => root === '/' || (type !== 'unknown' && !/^\/(proc|sys|dev(?!\/shm$))(\/|$)/.test(root)))
    .toSorted((left, right) => (left.root < right.root ? -1 : 1))
}
