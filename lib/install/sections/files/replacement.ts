// Inno Setup's rules for whether a file is installed. docs/installing.md has them as a table.
import { compareVersions } from '../../../system/pe/file-version'
import type { Question } from '../../call'
import type { FileFlag } from './entry'

/** One of the two files. Its contents are read only if a rule needs them. */
export interface Candidate {
  modified: number
  version(): Promise<string | undefined>
  /** `undefined` if the file cannot be read. */
  digest(): Promise<string | undefined>
}

export interface Existing extends Candidate {
  readOnly: boolean
  /** What it may hold if we installed it, and the user has left it alone. */
  installedDigests: readonly string[]
  isProtected(): boolean
  ask(kind: Question['kind']): Promise<boolean>
}

export interface Verdict {
  install: boolean
  reason: string
}

type Comparison = Verdict & { existingIsNewer?: true }

const install = (reason: string): Verdict => ({ install: true, reason })
const skip = (reason: string): Verdict => ({ install: false, reason })

export const keptByOnlyIfDoesntExist = skip('the file exists, and the entry has onlyifdoesntexist')

export const decideMissing = (flags: readonly FileFlag[]): Verdict =>
  flags.includes('onlyifdestfileexists')
    ? skip('the file does not exist, and the entry has onlyifdestfileexists')
    : install('the file does not exist')

function compareTimes(incoming: Candidate, existing: Candidate): Comparison {
  // A time that has been through a floating-point number, as with fs.utimes, is off by a little.
  if (Math.abs(incoming.modified - existing.modified) < 1) return skip('the existing file has the same time stamp')
  if (incoming.modified > existing.modified) return install('the existing file has an earlier time stamp')
  return { ...skip('the existing file has a later time stamp'), existingIsNewer: true }
}

async function compare(flags: readonly FileFlag[], incoming: Candidate, existing: Candidate): Promise<Comparison> {
  const byTimeOr = (verdict: Verdict): Comparison =>
    flags.includes('comparetimestamp') ? compareTimes(incoming, existing) : verdict
  if (flags.includes('ignoreversion')) return byTimeOr(install('the entry has ignoreversion'))

  const [ours, theirs] = [await incoming.version(), await existing.version()]
  if (theirs === undefined) {
    return ours === undefined
      ? byTimeOr(install('neither file has a version'))
      : install('the existing file has no version')
  }
  if (ours === undefined) return { ...skip('only the existing file has a version'), existingIsNewer: true }
  const order = compareVersions(ours, theirs)
  if (order > 0) return install(`the existing file is an older version, ${theirs}`)
  if (order < 0) return { ...skip(`the existing file is a newer version, ${theirs}`), existingIsNewer: true }
  if (!flags.includes('replacesameversion')) return byTimeOr(skip('the existing file is the same version'))
  const digest = await existing.digest()
  return digest !== undefined && digest === (await incoming.digest())
    ? skip('the existing file is the same version, with the same contents')
    : install('the existing file is the same version, with other contents')
}

export async function decideExisting(
  flags: readonly FileFlag[],
  incoming: Candidate,
  existing: Existing,
): Promise<Verdict> {
  if (flags.includes('onlyifdoesntexist')) return keptByOnlyIfDoesntExist
  const { install: wins, reason, existingIsNewer } = await compare(flags, incoming, existing)
  if (!wins && !(existingIsNewer && flags.includes('promptifolder'))) return skip(reason)
  if (flags.includes('keepchanged') && !existing.installedDigests.includes((await existing.digest()) ?? ''))
    return skip('the user has made or changed the existing file, and the entry has keepchanged')
  if (existing.isProtected()) return skip('the existing file is a protected system file')
  if (!wins && !(await existing.ask('overwrite-newer'))) return skip(`${reason}, and replacing it was not confirmed`)
  if (flags.includes('confirmoverwrite') && !(await existing.ask('overwrite'))) {
    return skip('replacing the existing file was not confirmed')
  }
  if (existing.readOnly && !flags.includes('overwritereadonly') && !(await existing.ask('overwrite-read-only'))) {
    return skip('the existing file is read-only')
  }
  return install(wins ? reason : `${reason}, but replacing it was confirmed`)
}

/** For a dry run, in which one of the two files is a download. It may well win, so the rules go on as if it did. */
export async function decideUnseen(
  flags: readonly FileFlag[],
  incoming: Candidate,
  existing: Existing,
): Promise<Verdict> {
  const verdict = await decideExisting([...flags, 'ignoreversion'], incoming, existing)
  if (!verdict.install || flags.includes('ignoreversion')) return verdict
  return install('the versions will decide, but a dry run downloads nothing')
}
