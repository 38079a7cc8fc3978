// The entries with the flag `download`.
import { basename, join } from 'node:path'
import { failure, hasCode, InnoNativeError, onWindows, quoted } from '../../core'
import { addressOf, basicAuthorization, checkHeaders, fileNameIn, invalidSecret } from '../../download/address'
import { parseUrl, shownUrl, type Address } from '../../download/address'
import { examine, whyWindowsRefuses } from '../../files'
import type { InstallAction } from '../call'
import { expandText, has, type PlanContext } from '../plan'
import type { Acquiring } from './acquiring'
import { UNFETCHED, type SourceEntry, type SourceItem } from './sources'

/** One file to fetch, for all the entries that name its URL with the same credentials. */
export interface Download {
  address: Address
  /** Its name in the scratch folder. A compressed file that is no archive is unpacked under that name, less its ending. */
  name: string
  sha256: string | undefined
  size: number | undefined
  /** Each with the name that its file gets. */
  entries: Map<SourceEntry, string>
}

const MODE = 0o644
const LONGEST_NAME = 255

/** The usual error quotes the text. */
export function expandSecret(text: string, member: string, context: PlanContext): string {
  try {
    return expandText(text, context)
  } catch (error) {
    if (!hasCode(error, 'ERR_BAD_CONSTANT')) throw error
    const { position } = error as { position: number }
    const message = `Cannot expand the constant at position ${position} of a file entry's ${member}. Write a literal "{" as "{{"`
    throw Object.assign(failure(context.settings, 'ERR_BAD_CONSTANT', message), { position })
  }
}

function addressFor(entry: SourceEntry, context: PlanContext): Address {
  const expand = (member: 'source' | 'downloadUserName' | 'downloadPassword'): string =>
    expandSecret(entry[member] ?? '', member, context)
  const url = parseUrl(expand('source'))
  if (!url) throw invalidSecret('source', "an http or https URL, since the entry has the flag 'download'")
  const given = Object.entries(entry.headers ?? {}).map(([key, text]) => [key, expandSecret(text, 'headers', context)])
  const headers = checkHeaders(given, 'headers')
  const [user, password] = [expand('downloadUserName'), expand('downloadPassword')]
  if (user || password) headers.authorization ??= basicAuthorization(user, password)
  return addressOf(url, headers)
}

const isName = (name: string): boolean =>
  !/^\.{0,2}$|[\\/\p{Cc}]/u.test(name) &&
  Buffer.byteLength(name) <= LONGEST_NAME &&
  !(onWindows && whyWindowsRefuses(name))

/** A server has no say in it: the name is known before any request, as a dry run needs it to be. */
function nameFor(entry: SourceEntry, destName: string | undefined, { url }: Address): string {
  const name = [basename(destName ?? ''), fileNameIn(url)].find(isName)
  if (name !== undefined || destName !== undefined || has(entry, 'extractarchive')) return name ?? 'download'
  throw invalidSecret('destName', `given, since ${quoted(shownUrl(url))} does not end in a file's name`)
}

/** Checks every URL, so that a wrong one is refused before anything is fetched. */
export function listDownloads(
  wanted: readonly { entry: SourceEntry; destName: string | undefined }[],
  context: PlanContext,
): Download[] {
  const downloads = new Map<string, Download>()
  for (const { entry, destName } of wanted.filter((each) => has(each.entry, 'download'))) {
    const address = addressFor(entry, context)
    const name = nameFor(entry, destName, address)
    const key = JSON.stringify([address.url, Object.entries(address.headers).toSorted()])
    const download = downloads.get(key) ?? { address, name, sha256: undefined, size: undefined, entries: new Map() }
    downloads.set(key, download)
    download.entries.set(entry, name)
    download.sha256 ??= entry.sha256
    download.size ??= entry.size
    const other = (['sha256', 'size'] as const).find((each) => (entry[each] ?? download[each]) !== download[each])
    if (!other) continue
    const url = shownUrl(address.url)
    throw failure(
      context.settings,
      'ERR_CHECKSUM_MISMATCH',
      `Two entries differ in the ${other} of ${quoted(url)}`,
      url,
    )
  }
  return [...downloads.values()]
}

/** Fetches it into `folder`, which is private. */
export async function fetchInto(folder: string, download: Download, acquiring: Acquiring): Promise<SourceItem> {
  const { carryOut } = require('../../download/download') as typeof import('../../download/download')
  const { address, name, sha256, size } = download
  const { settings, meter } = acquiring
  const { operation, signal, links, log, retries, retryDelay, fetch, downloadTimeout: timeout } = settings
  const url = shownUrl(address.url)
  const destination = join(folder, name)
  const onProgress = meter?.nextStage(url)
  log?.(`Downloading ${url}`)
  const call = { operation, signal, links, log, retries, retryDelay, fetch, timeout, onProgress }
  const result = await carryOut({ ...call, address, destination, sha256, size, mode: MODE }).catch((error) => {
    const isAboutUrl =
      error instanceof InnoNativeError && hasCode(error, 'ERR_DOWNLOAD_FAILED', 'ERR_CHECKSUM_MISMATCH')
    throw isAboutUrl ? Object.assign(error, { path: url }) : error
  })
  return { path: destination, relative: name, facts: examine(destination)!, isUnpacked: true, sha256: result.sha256 }
}

/** What stands for the file in a dry run. */
export const unfetched = ({ name, size = 0 }: Download): SourceItem => ({
  path: UNFETCHED,
  relative: name,
  isUnpacked: true,
  facts: { kind: 'file', size, modified: Date.now(), attributes: 0, mode: MODE, device: 0 },
})

export function actionFor({ address, entries }: Download, dryRun: boolean): InstallAction {
  const target = shownUrl(address.url)
  if (!dryRun) return { kind: 'download', target, action: 'downloaded', reason: 'the plan says so' }
  const isArchive = [...entries.keys()].some((entry) => has(entry, 'extractarchive'))
  const reason = `a dry run downloads nothing${isArchive ? ", so this archive's files are not listed" : ''}`
  return { kind: 'download', target, action: 'skipped', reason }
}
