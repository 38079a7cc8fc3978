// Compiled [Code], which is RemObjects Pascal Script: a header, tables of the types, the procedures and the variables,
// and then the procedures' instructions. Only the tables are read, and each step uses up some of the input.
import { misfit, type Origin } from './errors'
import { Cursor, u32, u8 } from './fields'

/** `IFPS` */
const MAGIC = 0x53504649
const BUILDS = { first: 12, withAttributes: 21, withArrayStart: 23, last: 23 }
/** Far above any script, and low enough that the tables take little time and memory. */
const MOST_ROWS = 2 ** 18
/** No event has a longer name. */
const LONGEST_NAME = 64

const TYPE_HAS_NAME = 0x80
const PROCEDURE = { isImported: 1, hasSignature: 2, hasAttributes: 4 }
const VARIABLE_HAS_NAME = 1

// prettier-ignore
const KIND = {
  ansiString: 10, record: 11, array: 12, wideString: 19, procedure: 21, staticArray: 22, set: 23, class: 25,
  interface: 26, unicodeString: 28,
}
/** Numbers, characters, strings, pointers and variants, whose kind says it all. */
const PLAIN_KINDS = new Set([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 13, 14, 16, 17, 18, 19, 20, 24, 28, 29])

class TableReader {
  readonly procedures = new Set<string>()
  readonly events = new Set<string>()
  private readonly kinds: number[] = []
  private build = 0
  /** The size of all the instructions. */
  private codeSize = 0

  constructor(private readonly cursor: Cursor) {}

  read(): void {
    const { cursor } = this
    this.expect(u32.read(cursor) === MAGIC)
    this.build = u32.read(cursor)
    this.expect(this.build >= BUILDS.first && this.build <= BUILDS.last)
    const [types, procedures, variables] = [this.count(), this.count(), this.count()]
    cursor.take(8) // the main procedure, and a size that is always zero
    for (let left = types; left > 0; left--) this.readType()
    for (let left = procedures; left > 0; left--) this.readProcedure()
    for (let left = variables; left > 0; left--) {
      cursor.take(4)
      if (u8.read(cursor) & VARIABLE_HAS_NAME) cursor.takeCounted()
    }
    // Tables of another layout would hardly end just where the instructions start.
    this.expect(cursor.remaining === this.codeSize)
  }

  private expect(isSo: boolean): void {
    if (!isSo) throw misfit(this.cursor.origin, 'its compiled code has an unknown form')
  }

  private count(): number {
    const count = u32.read(this.cursor)
    this.expect(count <= MOST_ROWS)
    return count
  }

  private readName(encoding: 'latin1' | 'utf16le' = 'latin1'): string {
    const { cursor } = this
    const length = u32.read(cursor)
    const start = cursor.take(encoding === 'latin1' ? length : 2 * length)
    return length > LONGEST_NAME ? '' : cursor.bytes.toString(encoding, start, cursor.position)
  }

  private readType(): void {
    const { cursor, build } = this
    const byte = u8.read(cursor)
    const kind = byte & ~TYPE_HAS_NAME
    if (kind === KIND.class || kind === KIND.procedure) cursor.takeCounted()
    else if (kind === KIND.array || kind === KIND.set) cursor.take(4)
    else if (kind === KIND.staticArray) cursor.take(build >= BUILDS.withArrayStart ? 12 : 8)
    else if (kind === KIND.record) cursor.take(4 * u32.read(cursor))
    else if (kind === KIND.interface) cursor.take(16)
    else this.expect(PLAIN_KINDS.has(kind))
    this.kinds.push(kind)
    if (byte & TYPE_HAS_NAME) cursor.takeCounted()
    if (build >= BUILDS.withAttributes) this.readAttribute()
  }

  private readProcedure(): void {
    const { cursor } = this
    const flags = u8.read(cursor)
    if (flags & PROCEDURE.isImported) {
      cursor.take(u8.read(cursor))
    } else {
      cursor.take(4)
      this.codeSize += u32.read(cursor)
      if (flags & PROCEDURE.hasSignature) this.procedures.add(this.readName())
    }
    if (flags & PROCEDURE.hasSignature) cursor.takeCounted()
    if (flags & PROCEDURE.hasAttributes) this.events.add(this.readAttribute())
  }

  /** Inno Setup knows one attribute, `event`, whose one value is a string. It gives that, or '' for an empty list. */
  private readAttribute(): string {
    const count = u32.read(this.cursor)
    if (count === 0) return ''
    this.expect(count === 1 && this.readName().toLowerCase() === 'event' && u32.read(this.cursor) === 1)
    const kind = this.kinds[u32.read(this.cursor)]
    this.expect(kind === KIND.ansiString || kind === KIND.wideString || kind === KIND.unicodeString)
    return this.readName(kind === KIND.ansiString ? 'latin1' : 'utf16le')
  }
}

/**
 * The names of the code's own procedures, and those in their `event` attributes. Throws if the
 * code is damaged, or of a form that is not known here.
 */
export function namesIn(code: Buffer, origin: Origin): Record<'procedures' | 'events', Set<string>> {
  const reader = new TableReader(new Cursor(code, origin, () => ''))
  reader.read()
  return reader
}
