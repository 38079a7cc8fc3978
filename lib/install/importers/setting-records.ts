// The records about the registry and INI files.
import { resolveIniPath } from '../../system/ini-file'
import { checkValueName } from '../../system/registry-key'
import { iniItem } from '../sections/ini'
import { registryItem } from '../sections/registry'
import { addressOf } from '../sections/registry/data'
import { bitsOf, type Converter } from './conversion'
import { listedFolderOf } from './listings'
import { isSameFolder } from './paths'
import { recordTypes } from './setup-log'

type RegistryAction = ReturnType<typeof registryItem.of>['action']

const keyHas = bitsOf({ is64Bit: 0x1000000 })
const sectionHas = bitsOf({ onlyIfEmpty: 0x1 })

/** By the low bits of their handles. */
const roots = ['HKCR', 'HKCU', 'HKLM', 'HKU', undefined, 'HKCC']
const ROOT_MASK = 0xffffff
const LISTING_KEY = /\\CurrentVersion\\Uninstall\\[^\\]+_is1$/i

export const registryConverter =
  (action: RegistryAction): Converter =>
  (record, _, conversion) => {
    const [subkey = '', name = ''] = record.fields
    const root = roots[record.bits & ROOT_MASK]
    if (!root) throw new Error('Its registry root is unknown')
    // It has to pass the checks of a plan's entry. What a log holds is expanded already.
    const key = `${root}${keyHas(record, 'is64Bit') ? 64 : 32}\\${subkey.replaceAll('{', '{{')}`
    const address = addressOf({ key, flags: [action] }, { settings: conversion.settings, constants: {} })
    // A later installation in another folder has taken the Installed apps entry, and still needs it.
    const listed = LISTING_KEY.test(address.key) && listedFolderOf(address, conversion.settings)
    if (listed && !isSameFolder(listed, conversion.dir)) return
    conversion.add(registryItem, { action, ...address, name: action.endsWith('value') ? checkValueName(name) : '' })
  }

export const convertIni: Converter = (record, { paths, bitness }, conversion) => {
  const [file = '', section = '', name = ''] = record.fields
  const path = paths.local(resolveIniPath(file), bitness)
  if (record.type === recordTypes.iniEntry)
    return conversion.add(iniItem, { action: 'uninsdeleteentry', path, section, name })
  const action = sectionHas(record, 'onlyIfEmpty') ? 'uninsdeletesectionifempty' : 'uninsdeletesection'
  conversion.add(iniItem, { action, path, section, name: '' })
}
