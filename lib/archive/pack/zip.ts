import { crc32 } from '../../hash/crc32'
import { CHUNK_SIZE, Deflater } from './deflater'
import { dataOf, NO_CONTENT, type Item } from './item'
import type { Settings } from './options'
import type { Output } from './output'
import { centralHeader, endRecords, localHeader, type Member } from './zip-records'

class ZipWriter {
  readonly members: Member[] = []
  private readonly deflater: Deflater

  constructor(
    private readonly output: Output,
    private readonly settings: Settings,
  ) {
    this.deflater = new Deflater(output, settings)
  }

  async writeEntries(items: Item[]): Promise<void> {
    const { output } = this
    const isStoredUnseen = ({ content }: Item): boolean => this.settings.level === 0 && content.size > CHUNK_SIZE
    await output.open(await output.pacer.map(items, (item) => (isStoredUnseen(item) ? NO_CONTENT : dataOf(item))))
    await output.pacer.each(items, (item) =>
      item.content.size > CHUNK_SIZE ? this.addLarge(item) : this.addSmall(item),
    )
    await this.deflater.drain()
  }

  private async addSmall(item: Item): Promise<void> {
    const bytes = await this.output.read(dataOf(item).size)
    const write = async (deflated: Buffer): Promise<void> => {
      const isDeflated = deflated.length < bytes.length
      const packed = isDeflated ? deflated : bytes
      await this.begin(item, { size: bytes.length, packedSize: packed.length, crc: crc32(bytes), isDeflated })
      await this.output.append(packed)
    }
    if (item.type === 'file' && bytes.length > 0 && this.settings.level > 0) await this.deflater.add(bytes, write)
    else await this.deflater.pass(bytes, write)
  }

  /** Its header is written again once its CRC and packed size are known. */
  private async addLarge(item: Item): Promise<void> {
    const { output, deflater } = this
    const { size } = item.content
    await deflater.drain()
    const member = await this.begin(item, { size, packedSize: size, crc: 0, isDeflated: false })
    const start = output.position
    const triesDeflate = this.settings.level > 0
    if (triesDeflate) member.crc = await deflater.appendStream(size)
    member.isDeflated = triesDeflate && output.position - start < size
    if (!member.isDeflated) {
      await output.rewind(start)
      member.crc = (await output.store([{ ...item.content, countsAsProgress: !triesDeflate }])).crcs[0]!
    }
    member.packedSize = output.position - start
    await output.overwrite(member.offset, localHeader(member))
  }

  private async begin(item: Item, facts: Omit<Member, 'item' | 'offset' | 'inUtc'>): Promise<Member> {
    const member = { item, offset: this.output.position, inUtc: this.settings.fixedTime !== undefined, ...facts }
    this.members.push(member)
    await this.output.append(localHeader(member))
    return member
  }
}

export async function writeZip(items: Item[], output: Output, settings: Settings): Promise<void> {
  const writer = new ZipWriter(output, settings)
  await writer.writeEntries(items)
  const start = output.position
  await output.pacer.each(writer.members, (member) => output.append(centralHeader(member)))
  await output.append(endRecords(items.length, start, output.position))
}
