import type { Progress } from '../../core/options'
import { Pacer } from '../../core/pace'
import { has } from '../flags'
import { list } from '../native-files'
import { onWindows } from '../paths'
import type { InstallPlan } from '../plan'
import type { Planning, Work } from '../planning'
import { decideFiles, isInstalled, targetsOf, type FileDecisions, type PlannedFile } from './decide'
import { deleteAfterInstall, noteFilesInUse, placeFiles } from './place'
import {
  findOnDisk,
  missingSourceError,
  selectInPayload,
  selectOnDisk,
  UnpackedPayload,
  type SourceItem,
} from './sources'
import { planCopies, stageFiles } from './stage'

const sizeOf = (sources: readonly SourceItem[]): number =>
  sources.reduce((sum, { facts }) => sum + (facts.kind === 'file' ? facts.size : 0), 0)

/** One count over unpacking and then copying. */
class Meter {
  #unpacked = 0
  #bytes = 0

  constructor(
    private readonly report: (progress: Progress) => void,
    private readonly onDisk: number,
  ) {}

  readonly unpacking = ({ bytes, totalBytes, path }: Progress): void => {
    this.#bytes = this.#unpacked = bytes
    this.report({ bytes, totalBytes: totalBytes === undefined ? undefined : totalBytes + this.onDisk, path })
  }

  readonly copying = ({ bytes, path }: Progress): void => {
    this.#bytes = Math.max(this.#bytes, this.#unpacked + Math.min(bytes, this.onDisk))
    this.report({ bytes: this.#bytes, totalBytes: this.#unpacked + this.onDisk, path })
  }

  finish(): void {
    this.copying({ bytes: this.onDisk, totalBytes: undefined, path: undefined })
  }
}

/** `unpackInto` gives the folder for the payload, which is decoded here since deciding needs the files' versions. */
export async function planFiles(
  plan: InstallPlan,
  planning: Planning,
  unpackInto: () => Promise<string>,
): Promise<{ work: Work[]; files: PlannedFile[] }> {
  const { settings } = planning
  const entries = (plan.files ?? []).map((entry) => {
    const inPayload = plan.payload !== undefined && !has(entry, 'external')
    const selection = inPayload ? selectInPayload(entry, planning) : selectOnDisk(entry, planning)
    return { entry, inPayload, selection, targetOf: targetsOf(entry, planning), sources: [] as SourceItem[] }
  })
  const found = (each: (typeof entries)[number], sources: SourceItem[]): void => {
    each.sources = sources
    if (sources.length > 0 || has(each.entry, 'skipifsourcedoesntexist')) return
    throw missingSourceError(each.selection, each.inPayload, settings.operation)
  }

  for (const each of entries) if (!each.inPayload) found(each, await findOnDisk(each.selection, planning))
  const meter = settings.onProgress && new Meter(settings.onProgress, sizeOf(entries.flatMap(({ sources }) => sources)))
  const packed = entries.filter(({ inPayload }) => inPayload)
  const folder = packed.length > 0 ? await unpackInto() : undefined
  let hashing: Promise<Map<string, string>> | undefined
  if (folder) {
    const { hashUnpacked, unpackPayload } = require('./payload') as typeof import('./payload')
    await unpackPayload(
      plan,
      packed.map(({ selection }) => selection),
      folder,
      settings,
      meter?.unpacking,
    )
    // Other cores hash while this thread decides.
    if (!planning.dryRun) hashing = hashUnpacked(folder, settings)
  }

  const pacer = new Pacer(settings.signal)
  let payload: UnpackedPayload | undefined
  async function decide(): Promise<[FileDecisions, Set<PlannedFile>]> {
    if (folder) {
      payload = new UnpackedPayload(folder, await list(folder, settings, { recursive: true, unlock: true }))
      for (const each of packed) found(each, await payload.find(each.selection, pacer))
    }
    const decided = await decideFiles(entries, planning)
    return [decided, await planCopies(decided.files.filter(isInstalled), planning)]
  }
  // A rollback must not start while files are still being read.
  const [decisions, copied] = await decide().finally(() => hashing)
  const { files } = decisions
  const installed = files.filter(isInstalled)
  const digests = await hashing
  await pacer.each(installed, (file) => (file.sha256 = digests?.get(file.source.path)))
  if (planning.dryRun) await noteFilesInUse(files, planning)
  const own: Work = {
    stage: (transaction) => stageFiles(installed, copied, planning, transaction, meter?.copying),
    apply: (transaction) => placeFiles(decisions, payload, planning, transaction),
    async conclude(transaction) {
      await deleteAfterInstall(files, planning, transaction)
      meter?.finish()
    },
  }
  if (!onWindows) return { work: [own], files }
  const { planWindowsServices } = require('./windows-services') as typeof import('./windows-services')
  const { before, after } = planWindowsServices(files, planning)
  return { work: [before, own, after], files }
}
