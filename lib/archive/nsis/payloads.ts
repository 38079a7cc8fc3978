// electron-builder's installers store the application as one archive for each architecture, and unpack one of them.
import { failure, quoted } from '../../core/errors'
import { openSevenZip } from '../sevenzip'
import type { ByteSource } from '../shared/byte-source'
import type { Container, ReadContext } from '../shared/container'
import type { Architecture, Entry, SkippedEntry } from '../shared/types'
import { readZip } from '../zip'
import type { NsisFile } from './files'
import { COMPRESSED, LENGTH_SIZE } from './header'

/** What the installer takes on each kind of Windows, best first. */
const RUNS: Record<Architecture, Architecture[]> = {
  x64: ['x64', 'ia32'],
  ia32: ['ia32'],
  arm64: ['arm64', 'x64', 'ia32'],
}
/** With no option, an installer that is only for Arm is read too. */
const BY_DEFAULT: Architecture[] = [...RUNS.x64, 'arm64']

interface Payload {
  file: NsisFile
  /** It has none if NSIS has compressed it. */
  container: Container | undefined
}

/** Plug-ins are the installer's own code, and so are not missed. */
export const ownFiles = (files: NsisFile[]): SkippedEntry[] =>
  files
    .filter(({ name, isTemporary }) => !isTemporary || !/\.(dll|bmp|ico|ini)$/i.test(name))
    .map(({ name }) => ({ path: name, reason: 'the NSIS installer holds it outside the archive that is read' }))

function bestOf<T>(offers: Map<Architecture, T>, { architecture }: ReadContext): T | undefined {
  const best = (architecture ? RUNS[architecture] : BY_DEFAULT).find((each) => offers.has(each))
  return best && offers.get(best)
}

async function openBlock(source: ByteSource, at: number, name: string, context: ReadContext) {
  const length = (await source.read(at, LENGTH_SIZE)).readUInt32LE(0)
  if (length >= COMPRESSED) return undefined
  const block = source.window(at + LENGTH_SIZE, length)
  const container = await (/zip$/i.test(name) ? readZip(block, context) : openSevenZip(block, context))
  if (container) return container
  const origin = { operation: context.operation, path: source.path }
  throw failure(origin, 'ERR_CORRUPT_DATA', `The NSIS installer is damaged: ${quoted(name)} is not a zip archive`)
}

/** `architectureOf` has at least one of the files. All of them are opened, since each call may ask for another architecture. */
export async function openPayloads(
  source: ByteSource,
  files: NsisFile[],
  architectureOf: Map<NsisFile, Architecture>,
  filesStart: number | undefined,
  openContext: ReadContext,
): Promise<Container> {
  const payloads = new Map<Architecture, Payload>()
  for (const [file, architecture] of architectureOf) {
    if (!payloads.has(architecture)) payloads.set(architecture, { file, container: undefined })
  }
  const likeliest = bestOf(payloads, openContext)
  const ownerOf = new Map<Entry, Container>()
  for (const payload of filesStart === undefined ? [] : payloads.values()) {
    const context = payload === likeliest ? openContext : { ...openContext, startEarly: undefined }
    payload.container = await openBlock(source, filesStart! + payload.file.offset, payload.file.name, context)
    for (const entry of payload.container?.entries ?? []) ownerOf.set(entry, payload.container!)
  }
  const containers = [...payloads.values()].flatMap(({ container }) => container ?? [])

  function choose(context: ReadContext): { file: NsisFile; container: Container } {
    const origin = { operation: context.operation, path: source.path }
    const { file, container } = bestOf(payloads, context) ?? {}
    if (!file) {
      const held = [...payloads.keys()].join(' or ')
      const message = `The NSIS installer holds no application for ${context.architecture}. Give the architecture ${held}`
      throw failure(origin, 'ERR_UNSUPPORTED', message)
    }
    if (container) return { file, container }
    const message = `The NSIS installer has compressed ${quoted(file.name)} again, and only stored archives are read. 7-Zip can take it out`
    throw failure(origin, containers.length > 0 ? 'ERR_UNSUPPORTED' : 'ERR_UNKNOWN_FORMAT', message)
  }

  function leftOut(chosen: NsisFile): SkippedEntry[] {
    const others = files.filter((file) => file !== chosen)
    const reasonFor = (file: NsisFile): string =>
      `it is the NSIS installer's application for ${architectureOf.get(file)}, and the one for ${architectureOf.get(chosen)} was taken`
    return [
      ...others
        .filter((file) => architectureOf.has(file))
        .map((file) => ({ path: file.name, reason: reasonFor(file) })),
      ...ownFiles(others.filter((file) => !architectureOf.has(file))),
    ]
  }

  // With nothing to read, `choose` throws the error that says why.
  const { format } =
    likeliest?.container ?? containers[0] ?? choose({ ...openContext, architecture: undefined }).container
  return {
    format,
    entries: [...ownerOf.keys()],
    offered: (context) => choose(context).container.entries,
    select(wanted, context) {
      const { file, container } = choose(context)
      const own = wanted.filter((entry) => ownerOf.get(entry) === container)
      const { entries, skipped } = container.select?.(own, context) ?? { entries: own, skipped: [] }
      return { entries, skipped: [...leftOut(file), ...skipped] }
    },
    async describe(entries, context) {
      const streams = []
      for (const container of containers) {
        const own = entries.filter((entry) => ownerOf.get(entry) === container)
        if (own.length > 0) streams.push(await container.describe(own, context))
      }
      return streams.flat()
    },
  }
}
