// The shape of a plan. A misspelt member would otherwise be a silent change of what gets installed or deleted.
import { types } from 'node:util'
import { InnoNativeError } from '../core/errors'
import {
  checkArray,
  checkFunction,
  checkInteger,
  checkObject,
  checkOneOf,
  checkPath,
  checkString,
  checkText,
  invalidType,
  invalidValue,
} from '../core/validate'
import * as words from './flags'
import type { FileEntry, InstallPlan, RunEntry } from './plan'
import { asHook } from './public-call'
import { hasWildcard } from './wildcard'

type Check = (value: unknown, name: string) => unknown

const listOf =
  (check: Check): Check =>
  (value, name) =>
    checkArray(value, name, check)

const oneOf =
  (...choices: readonly unknown[]): Check =>
  (value, name) =>
    checkOneOf(value, name, choices)

const orString =
  (check: Check): Check =>
  (value, name) =>
    typeof value === 'string' ? checkPath(value, name) : check(value, name)

/** Gives a copy, so that a hook which edits the plan cannot get past these checks. */
const record =
  (required: Record<string, Check>, optional: Record<string, Check>): Check =>
  (value, name) => {
    const given = checkObject(value as Record<string, unknown>, name)
    const members = { ...required, ...optional }
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(members, key))
    if (unknown !== undefined) throw invalidValue(name, `made of ${Object.keys(members).join(', ')}`, unknown)
    const present = Object.entries(members).filter(([key]) => key in required || given[key] !== undefined)
    return Object.fromEntries(present.map(([key, check]) => [key, check(given[key], `${name}.${key}`)]))
  }

const hook: Check = (value, name) => asHook(checkFunction(value as () => unknown, name))

const entry = (required: Record<string, Check>, optional: Record<string, Check> = {}): Check =>
  record(required, { ...optional, check: hook, beforeInstall: hook, afterInstall: hook })

const flagsOf =
  (known: readonly string[]): Check =>
  (value, name) => {
    const flags = checkArray(value, name, (flag, itemName) => {
      if (known.includes(flag as string) || !words.unimplementedFlags.includes(flag as string))
        return checkOneOf(flag, itemName, known)
      throw new InnoNativeError('ERR_UNSUPPORTED', `The flag '${flag}' in ${name} is not implemented`, {
        operation: 'install',
      })
    })
    const clash = words.exclusiveFlags.find((pair) => pair.every((flag) => flags.includes(flag)))
    if (clash) throw invalidValue(name, `without both '${clash[0]}' and '${clash[1]}'`, value)
    return flags
  }

const permissionsOf = (masks: object): Check =>
  listOf((value, name) => {
    const [trustee = '', access = '', ...rest] = checkString(value, name).split('-')
    if (Object.hasOwn(words.trusteeSids, trustee) && Object.hasOwn(masks, access) && rest.length === 0) return value
    const [trustees, accesses] = [words.trusteeSids, masks].map((choices) => Object.keys(choices).join('|'))
    throw invalidValue(name, `<${trustees}>-<${accesses}>`, value)
  })

const texts = (...names: string[]): Record<string, Check> => Object.fromEntries(names.map((name) => [name, checkText]))

const itemProperties = {
  attribs: listOf(oneOf(...Object.keys(words.attributeBits))),
  permissions: permissionsOf(words.fileAccessMasks),
}

const fileShape = entry(
  { source: checkPath, destDir: checkPath },
  {
    destName: checkPath,
    excludes: listOf(checkPath),
    flags: flagsOf(words.fileFlags),
    fontInstall: checkPath,
    ...itemProperties,
  },
)

function fileEntry(value: unknown, name: string): FileEntry {
  const file = fileShape(value, name) as FileEntry
  if (file.destName !== undefined && hasWildcard(file.source.split(/[\\/]/).at(-1)!)) {
    throw invalidValue(`${name}.destName`, 'left out when the source has wildcards', file.destName)
  }
  if (words.has(file, 'createallsubdirs') && !words.has(file, 'recursesubdirs')) {
    throw invalidValue(`${name}.flags`, "with 'recursesubdirs' when it has 'createallsubdirs'", file.flags)
  }
  return file
}

function registryData(value: unknown, name: string): unknown {
  if (typeof value === 'string') return checkText(value, name)
  if (Array.isArray(value)) return checkArray(value, name, checkText)
  if (typeof value === 'number' || typeof value === 'bigint' || types.isUint8Array(value)) return value
  throw invalidType(name, 'a string, an array of strings, a number, a bigint or a Buffer', value)
}

const int32: Check = (value, name) => checkInteger(value, name, -(2 ** 31), 2 ** 32 - 1)

const runEntry = (flags: readonly string[]): Check => {
  const shape = entry(
    { filename: checkPath },
    {
      args: listOf(checkText),
      acceptExitCodes: (value, name) => (value === 'any' ? value : checkArray(value, name, int32)),
      flags: flagsOf(flags),
      ...texts('workingDir', 'verb', 'runOnceId'),
    },
  )
  return (value, name) => {
    const run = shape(value, name) as RunEntry
    if (run.verb !== undefined && !words.has(run, 'shellexec')) {
      throw invalidValue(`${name}.verb`, "left out without the flag 'shellexec'", run.verb)
    }
    return run
  }
}

const deletions = listOf(entry({ type: oneOf('files', 'filesandordirs', 'dirifempty'), name: checkPath }))

const payloadOptionNames = [
  'password',
  'sha256',
  'offset',
  'length',
  'memoryLimit',
  'maxOutputSize',
  'maxEntries',
  'maxKeyIterations',
  'language',
  'components',
  'codePage',
] satisfies (keyof NonNullable<InstallPlan['payloadOptions']>)[]

/** `openArchive` checks it. */
const passedOn: Check = (value) => value

const planShape = record(
  { appId: checkPath, appName: checkPath, appVersion: checkText, dir: checkPath },
  {
    ...texts('publisher', 'groupName', 'language'),
    mode: oneOf('admin', 'user'),
    bitness: oneOf(32, 64),
    payload: passedOn,
    payloadOptions: record({}, Object.fromEntries(payloadOptionNames.map((name) => [name, passedOn]))),
    uninstallCommand: checkPath,
    uninstallInfo: record(
      {},
      {
        ...texts('displayName', 'displayIcon', 'quietUninstallCommand', 'modifyCommand', 'readme', 'contact'),
        ...texts('publisherUrl', 'supportUrl', 'supportPhone', 'updatesUrl', 'comments'),
      },
    ),
    files: listOf(fileEntry),
    dirs: listOf(orString(entry({ name: checkPath }, { flags: flagsOf(words.dirFlags), ...itemProperties }))),
    icons: listOf(
      entry(
        { name: checkPath, filename: checkPath },
        {
          args: listOf(checkText),
          iconIndex: int32,
          flags: flagsOf(words.iconFlags),
          ...texts('workingDir', 'iconFilename', 'comment', 'appUserModelId', 'hotkey'),
        },
      ),
    ),
    ini: listOf(
      entry(
        { filename: checkPath, section: checkPath },
        { key: checkPath, value: checkText, flags: flagsOf(words.iniFlags) },
      ),
    ),
    registry: listOf(
      entry(
        { key: checkPath },
        {
          name: checkText,
          type: oneOf('none', 'string', 'expandsz', 'multisz', 'dword', 'qword', 'binary'),
          data: registryData,
          flags: flagsOf(words.registryFlags),
          permissions: permissionsOf(words.keyAccessMasks),
        },
      ),
    ),
    path: listOf(orString(entry({ name: checkPath }, { position: oneOf('end', 'start') }))),
    installDelete: deletions,
    uninstallDelete: deletions,
    run: listOf(runEntry(words.runFlags)),
    uninstallRun: listOf(runEntry(words.runFlags.filter((flag) => flag !== 'postinstall'))),
  },
)

export const checkPlan = (plan: InstallPlan): InstallPlan => planShape(plan, 'plan') as InstallPlan
