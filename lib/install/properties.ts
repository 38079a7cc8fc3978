// Attributes, permissions and NTFS compression of files and folders.
import { attributeBits, fileAccessMasks, has, trusteeSids } from './flags'
import type { Step } from './journal/records'
import { examine, setAttributes } from './native-files'
import { grantAccess, readAccessList, setNtfsCompression, type Grant, type Securable } from './native-windows'
import type { Attribute, DirEntry, FileEntry, Trustee } from './plan'
import { seam } from './seam'
import { messageOf, type Settings } from './settings'

export interface Properties {
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly string[] | undefined
  compression?: boolean | undefined
}

export function propertiesOf(entry: FileEntry | DirEntry): Properties {
  const flagged = { flags: entry.flags as readonly string[] | undefined }
  const compression = has(flagged, 'setntfscompression')
    ? true
    : has(flagged, 'unsetntfscompression')
      ? false
      : undefined
  return { attribs: entry.attribs, permissions: entry.permissions, compression }
}

export const hasProperties = ({ attribs, permissions, compression }: Properties): boolean =>
  Boolean(attribs?.length || permissions?.length) || compression !== undefined

/** As in Setup, a failure is only logged: not every file system has permissions. */
export async function grant(
  on: Securable,
  permissions: readonly string[] | undefined,
  masks: Readonly<Record<string, number>>,
  settings: Settings,
): Promise<void> {
  if (!permissions?.length) return
  const grants = permissions.map((permission): Grant => {
    const [trustee, access] = permission.split('-')
    return { sid: trusteeSids[trustee as Trustee], mask: masks[access!]! }
  })
  seam.onStep?.('grant')
  await grantAccess(on, grants, settings).catch((error) => settings.log?.(messageOf(error)))
}

export async function setProperties(path: string, properties: Properties, settings: Settings): Promise<void> {
  const { attribs, permissions, compression } = properties
  await grant(path, permissions, fileAccessMasks, settings)
  if (compression !== undefined) {
    await setNtfsCompression(path, compression, settings).catch((error) => settings.log?.(messageOf(error)))
  }
  if (!attribs?.length) return
  seam.onStep?.(`attributes ${path}`)
  setAttributes(
    path,
    attribs.reduce((bits, name) => bits | attributeBits[name], examine(path, 'follow')?.attributes ?? 0),
  )
}

/** The steps that undo `setProperties` on an item that was there before, and stays. */
export function propertySteps(path: string, { attribs, permissions, compression }: Properties): Step[] {
  const facts = examine(path, 'follow')
  if (!facts) return []
  const steps: Step[] = permissions?.length ? [{ op: 'access', path, before: readAccessList(path) }] : []
  if (attribs?.length || compression !== undefined) steps.push({ op: 'attributes', path, before: facts.attributes })
  return steps
}
