// An entry's `sha256`, where its source is a single file. A download and an archive are checked as they are read.
import { failure, quoted } from '../../core'
import type { Settings } from '../call'
import { has } from '../plan'
import { digestsOf } from '../transaction/digests'
import type { SourceEntry, SourceItem } from './sources'

export const expectsDigest = (entry: SourceEntry): boolean =>
  entry.sha256 !== undefined && !has(entry, 'download') && !has(entry, 'extractarchive')

export function checkDigest(entry: SourceEntry, item: SourceItem, found: string | undefined, settings: Settings): void {
  if (found === entry.sha256) return
  const path = item.isUnpacked ? entry.source : item.path
  const message = `The SHA-256 of ${quoted(path)} is ${found}, and the plan expects ${entry.sha256}`
  throw failure(settings, 'ERR_CHECKSUM_MISMATCH', message, path)
}

/** The digests are not kept, because a file on disk may yet change. Its staged copy is checked again. */
export async function checkDigests(found: ReadonlyMap<SourceEntry, SourceItem[]>, settings: Settings): Promise<void> {
  const pairs = [...found].flatMap(([entry, [item]]) => (item && expectsDigest(entry) ? { entry, item } : []))
  const files = pairs.map(({ item }) => ({ path: item.path, kind: item.facts.kind }))
  const digests = await digestsOf(files, { signal: settings.signal, threads: settings.threads })
  for (const [index, { entry, item }] of pairs.entries()) checkDigest(entry, item, digests[index], settings)
}
