// Attributes, permissions and NTFS compression of files, folders and registry keys.
import { checkInteger, checkString, hasCode, invalidValue, messageOf, seam } from '../../../core'
import { attributeBits, examine, setAttributes, setCompressed } from '../../../files'
import { fileAccessMasks, trusteeSids } from '../../../script/permissions'
import { grantAccess, readAccessList, writeAccessList, type Grant, type Securable } from '../../../system/security'
import type { Settings } from '../../call'
import { shapes, stepKind, type Step } from '../../journal'
import { has, listOf, oneOf, type Check, type Flagged } from '../../plan'
import { record } from '../../plan/checks'

/** An attribute to add to a file or folder. Off Windows only `readonly` is allowed. */
export type Attribute = 'readonly' | 'hidden' | 'system' | 'notcontentindexed'

/** Whom a permission is granted to. */
export type Trustee =
  | 'admins'
  | 'authusers'
  | 'creatorowner'
  | 'everyone'
  | 'guests'
  | 'iisiusrs'
  | 'networkservice'
  | 'powerusers'
  | 'service'
  | 'system'
  | 'users'

/** Any access for any trustee, in the numbers that Windows uses. */
export interface SidPermission {
  /** Such as `S-1-5-32-545`, the Users group. */
  sid: string
  accessMask: number
}

/** Access to grant on a file or folder, such as `users-modify`. */
export type FilePermission = `${Trustee}-${'full' | 'modify' | 'readexec'}` | SidPermission

const COMPRESSED_ATTRIBUTE = 0x800

export const attributeMask = (names: readonly Attribute[] = []): number =>
  names.reduce((bits, name) => bits | attributeBits[name], 0)

export const SETTABLE_ATTRIBUTES = attributeMask(Object.keys(attributeBits) as Attribute[])

function checkSid(value: unknown, name: string): string {
  const sid = checkString(value, name)
  const isSid = /^S-1-\d{1,15}(-\d{1,10}){0,15}$/.test(sid)
  if (isSid && sid.split('-').every((part, index) => index < 2 || Number(part) < 2 ** (index === 2 ? 48 : 32)))
    return sid
  throw invalidValue(name, "a SID such as 'S-1-5-32-545'", value)
}

const sidPermission = record(
  { sid: checkSid, accessMask: (value, name) => checkInteger(value, name, 0, 2 ** 32 - 1) },
  {},
)

export const permissionsOf = (masks: object): Check =>
  listOf((value, name) => {
    if (typeof value === 'object' && value !== null) return sidPermission(value, name)
    const [trustee = '', access = '', ...rest] = checkString(value, name).split('-')
    if (Object.hasOwn(trusteeSids, trustee) && Object.hasOwn(masks, access) && rest.length === 0) return value
    const [trustees, accesses] = [trusteeSids, masks].map((choices) => Object.keys(choices).join('|'))
    throw invalidValue(name, `<${trustees}>-<${accesses}>`, value)
  })

export const propertyMembers = {
  attribs: listOf(oneOf(...Object.keys(attributeBits))),
  permissions: permissionsOf(fileAccessMasks),
}

export interface Properties {
  attribs?: readonly Attribute[] | undefined
  permissions?: readonly (string | SidPermission)[] | undefined
  compression?: boolean | undefined
}

export function propertiesOf(entry: Properties & Flagged): Properties {
  const compression = has(entry, 'setntfscompression') || (has(entry, 'unsetntfscompression') ? false : undefined)
  return { attribs: entry.attribs, permissions: entry.permissions, compression }
}

export function windowsPropertyOf(entry: Properties & Flagged): string | false {
  const { attribs, permissions, compression } = propertiesOf(entry)
  const attribute = attribs?.find((name) => name !== 'readonly')
  if (attribute) return `The attribute '${attribute}'`
  return permissions?.length ? 'An entry with permissions' : compression !== undefined && 'NTFS compression'
}

export const hasProperties = ({ attribs, permissions, compression }: Properties): boolean =>
  Boolean(attribs?.length || permissions?.length) || compression !== undefined

/** As in Setup, a failure is only logged: not every file system has permissions or compression. */
const orLog = (work: Promise<void>, settings: Settings): Promise<void> =>
  work.catch((error) => {
    if (hasCode(error, 'ERR_UNSAFE_PATH')) throw error
    settings.log?.(messageOf(error))
  })

export async function grant(
  on: Securable,
  permissions: Properties['permissions'],
  masks: Readonly<Record<string, number>>,
  settings: Settings,
): Promise<void> {
  if (!permissions?.length) return
  const grants = permissions.map((permission): Grant => {
    if (typeof permission !== 'string') return { sid: permission.sid, mask: permission.accessMask }
    const [trustee, access] = permission.split('-')
    return { sid: trusteeSids[trustee as Trustee], mask: masks[access!]! }
  })
  seam.onStep?.('grant')
  await orLog(grantAccess(on, grants, settings), settings)
}

export async function setProperties(path: string, properties: Properties, settings: Settings): Promise<void> {
  const { attribs, permissions, compression } = properties
  await grant(path, permissions, fileAccessMasks, settings)
  if (compression !== undefined) await orLog(setCompressed(path, compression, settings), settings)
  if (!attribs?.length) return
  seam.onStep?.(`attributes ${path}`)
  setAttributes(path, attributeMask(attribs) | (examine(path, 'follow')?.attributes ?? 0), settings)
}

export async function restoreAccess(on: Securable, before: string, settings: Settings): Promise<void> {
  if (readAccessList(on) !== before) await writeAccessList(on, before, settings)
}

const accessStep = stepKind('access', {
  members: { path: shapes.path, before: shapes.text },
  undo: ({ path, before }, settings) => examine(path, 'follow') && restoreAccess(path, before, settings),
})

const attributesStep = stepKind('attributes', {
  members: { path: shapes.path, before: shapes.count },
  async undo({ path, before }, settings) {
    const changed = before ^ (examine(path, 'follow')?.attributes ?? before)
    if (changed !== 0) setAttributes(path, before, settings)
    if (changed & COMPRESSED_ATTRIBUTE) await setCompressed(path, (before & COMPRESSED_ATTRIBUTE) !== 0, settings)
  },
})

export const propertyStepKinds = [accessStep, attributesStep]

/** The steps that undo `setProperties` on an item that was there before, and stays. */
export function propertySteps(path: string, { attribs, permissions, compression }: Properties): Step[] {
  const facts = examine(path, 'follow')
  if (!facts) return []
  const steps: Step[] = permissions?.length ? [accessStep.of({ path, before: readAccessList(path) })] : []
  if (attribs?.length || compression !== undefined) steps.push(attributesStep.of({ path, before: facts.attributes }))
  return steps
}
