// Reads the records of both header blocks as they are stored. describe.ts makes the public metadata of them.
import { Pacer } from '../../core/pace'
import { checkOneOf, optional } from '../../core/validate'
import type { ReadContext } from '../shared/container'
import { BlockReader, type StoredBlock } from './blocks'
import { CODE_PAGES, decoderFor, guessCodePage } from './code-pages'
import { FIRST_BLOCK_SLICE, Keyring, SECOND_BLOCK_SLICE } from './encryption'
import { checkCount, misfit, type Origin } from './errors'
import { Cursor, filled, layOut, type RecordOf, type Row } from './fields'
import { ENCRYPTION_HEADER, HEADER } from './header-record'
import type { SetupParts } from './loader'
import { settleLayout } from './modified'
import * as tables from './records'
import { parseVersionId, since, VERSION_ID_SIZE, type DataVersion } from './version'

export type Location = RecordOf<typeof tables.LOCATION>
export type SetupData = Awaited<ReturnType<typeof readSetupData>>

/** All that it takes to find and decode the files' data. */
export interface Storage {
  parts: SetupParts
  version: DataVersion
  header: RecordOf<typeof HEADER>
  locations: Location[]
  keyring: Keyring
}

/** Reads lists of records from one block. */
class ListReader {
  private readonly pacer: Pacer
  private total = 0

  constructor(
    readonly cursor: Cursor,
    private readonly version: DataVersion,
    private readonly context: ReadContext,
  ) {
    this.pacer = new Pacer(context.signal)
  }

  async read<Table extends readonly Row[]>(table: Table, count: number): Promise<RecordOf<Table>[]> {
    if (count === 0) return []
    const { cursor, context } = this
    const layout = layOut(table, this.version)
    if (count * layout.size > cursor.remaining)
      throw misfit(cursor.origin, `its header has no room for ${count} records`)
    this.total += count
    checkCount(cursor.origin, this.total, 'records', context.maxEntries)
    const records: RecordOf<Table>[] = []
    await this.pacer.repeat(count, () => records.push(layout.read(cursor)))
    return records
  }
}

/** The languages give the code page away, and they follow the header, so an ANSI one is read once just for that. */
async function findCodePage(
  block: Buffer,
  version: DataVersion,
  context: ReadContext,
  origin: Origin,
): Promise<number> {
  const cursor = new Cursor(block, origin, () => '')
  const { leadBytes, languageCount } = layOut(HEADER, version).read(cursor)
  const languages = await new ListReader(cursor, version, context).read(tables.LANGUAGE, languageCount)
  return guessCodePage(
    leadBytes,
    languages.map((language) => language.codePage),
  )
}

async function readSections(lists: ListReader, header: RecordOf<typeof HEADER>) {
  return {
    languages: await lists.read(tables.LANGUAGE, header.languageCount),
    messages: await lists.read(tables.MESSAGE, header.messageCount),
    permissions: await lists.read(tables.PERMISSION, header.permissionCount),
    types: await lists.read(tables.TYPE, header.typeCount),
    components: await lists.read(tables.COMPONENT, header.componentCount),
    tasks: await lists.read(tables.TASK, header.taskCount),
    dirs: await lists.read(tables.DIRECTORY, header.dirCount),
    signingKeys: await lists.read(tables.SIGNING_KEY, header.signingKeyCount),
    files: await lists.read(tables.FILE, header.fileCount),
    icons: await lists.read(tables.ICON, header.iconCount),
    ini: await lists.read(tables.INI, header.iniCount),
    registry: await lists.read(tables.REGISTRY, header.registryCount),
    installDelete: await lists.read(tables.DELETE, header.installDeleteCount),
    uninstallDelete: await lists.read(tables.DELETE, header.uninstallDeleteCount),
    run: await lists.read(tables.RUN, header.runCount),
    uninstallRun: await lists.read(tables.RUN, header.uninstallRunCount),
    // The rest of the block is the wizard's pictures and helper DLLs.
  }
}

async function passOverRecords(block: Buffer, version: DataVersion, context: ReadContext, origin: Origin) {
  const lists = new ListReader(new Cursor(block, origin, () => ''), version, context)
  await readSections(lists, layOut(HEADER, version).read(lists.cursor))
  return lists.cursor
}

async function readEncryptionHeader(blocks: BlockReader, version: DataVersion, origin: Origin) {
  if (!since('6.5.0')(version)) return undefined
  const layout = layOut(ENCRYPTION_HEADER, version)
  return layout.read(new Cursor(await blocks.readChecked(layout.size), origin, () => ''))
}

/** `onStorage` is called before the long lists are read. */
export async function readSetupData(
  parts: SetupParts,
  context: ReadContext,
  origin: Origin,
  onStorage: (storage: Storage) => Promise<void>,
) {
  const chosenCodePage = optional(context.codePage, 'options.codePage', (page, name) =>
    checkOneOf(page, name, CODE_PAGES),
  )
  const named = parseVersionId(await parts.headers.read(0, VERSION_ID_SIZE), origin)
  const blocks = new BlockReader(parts.headers, VERSION_ID_SIZE, named, context, origin)

  const outer = await readEncryptionHeader(blocks, named, origin)
  const outerKeyring = outer && new Keyring({ ...filled(outer), version: named, codePage: undefined })
  const cipher = outer?.encryption === 'full' ? await outerKeyring?.unlock(context, origin) : undefined
  const unpack = async (slice: number, block: StoredBlock) =>
    blocks.decode(block, cipher && ((input) => cipher.decrypt(input, slice, 0)))
  const stored = [await blocks.readBlock(), await blocks.readBlock()] as const
  const [first, second] = await Promise.all([
    unpack(FIRST_BLOCK_SLICE, stored[0]),
    unpack(SECOND_BLOCK_SLICE, stored[1]),
  ])

  const version = await settleLayout(named, (trial) => passOverRecords(first, trial, context, origin))
  const codePage = version.unicode
    ? undefined
    : (chosenCodePage ?? (await findCodePage(first, version, context, origin)))
  const decode = decoderFor(codePage)
  const lists = new ListReader(new Cursor(first, origin, decode), version, context)
  const header = layOut(HEADER, version).read(lists.cursor)

  const locationList = new ListReader(new Cursor(second, origin, decode), version, context)
  const locations = await locationList.read(tables.LOCATION, header.locationCount)
  if (locationList.cursor.remaining > 0) throw misfit(origin, `its records are not those of version ${version.name}`)

  const keyring = outerKeyring ?? new Keyring({ ...filled(header), version, codePage })
  const storage: Storage = { parts, version, header, locations, keyring }
  await onStorage(storage)

  return {
    ...storage,
    ...(await readSections(lists, header)),
    codePage,
    encryption: outer?.encryption ?? (header.options.includes('Encryption') ? ('files' as const) : ('none' as const)),
  }
}
