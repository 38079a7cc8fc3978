// The vocabulary of the tables in records.ts, and the reader that follows them.
import { misfit, type Origin } from './errors'
import { before, type DataVersion, type When } from './version'

export type Decode = (bytes: Buffer, start: number, end: number) => string

/** A position in a decoded header block. */
export class Cursor {
  position = 0
  readonly view: DataView

  constructor(
    readonly bytes: Buffer,
    readonly origin: Origin,
    readonly decode: Decode,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }

  get remaining(): number {
    return this.bytes.length - this.position
  }

  /** Passes over `size` bytes, and tells where they start. */
  take(size: number): number {
    const start = this.position
    this.position += size
    if (this.position > this.bytes.length) throw misfit(this.origin, 'a record runs past the end of its header')
    return start
  }

  /** Passes over a length and that many bytes, and tells where the bytes start. */
  takeCounted(): number {
    return this.take(this.view.getUint32(this.take(4), true))
  }
}

export interface Field<T> {
  /** The fewest bytes that it takes. */
  size: number
  /** Its value in a version that lacks it. */
  absent: T
  read(cursor: Cursor): T
}

const NO_BYTES: Buffer = Buffer.alloc(0)

function fixed<T>(size: number, absent: T, read: (view: DataView, at: number) => T): Field<T> {
  return { size, absent, read: (cursor) => read(cursor.view, cursor.take(size)) }
}

/** For values that cost memory and mostly repeat from one record to the next: the same bytes give the same value. */
function repeating<T>(size: number, absent: T, read: (view: DataView, at: number) => T): Field<T> {
  let last: { view: DataView; at: number; value: T } | undefined
  return fixed(size, absent, (view, at) => {
    let same = last?.view === view
    for (let index = 0; same && index < size; index++)
      same = view.getUint8(at + index) === view.getUint8(last!.at + index)
    if (!same) last = { view, at, value: read(view, at) }
    return last!.value
  })
}

export const u8 = fixed(1, 0, (view, at) => view.getUint8(at))
export const u16 = fixed(2, 0, (view, at) => view.getUint16(at, true))
export const i16 = fixed(2, 0, (view, at) => view.getInt16(at, true))
export const u32 = fixed(4, 0, (view, at) => view.getUint32(at, true))
export const i32 = fixed(4, 0, (view, at) => view.getInt32(at, true))
export const boolean = fixed(1, false, (view, at) => view.getUint8(at) !== 0)

/** Inexact past 2^53, which is beyond every limit on sizes. */
export const u64 = fixed(8, 0, (view, at) => {
  const high = view.getUint32(at + 4, true)
  return high === 0 ? view.getUint32(at, true) : view.getUint32(at, true) + high * 2 ** 32
})

/** A size or offset outside the records, which later versions widen to 64 bits. */
export const readSize = (bytes: Buffer, at: number, wide: boolean): number =>
  wide ? Number(bytes.readBigUInt64LE(at)) : bytes.readUInt32LE(at)

export const bytesOf = (size: number): Field<Buffer> => ({
  size,
  absent: NO_BYTES,
  read: (cursor) => cursor.bytes.subarray(cursor.take(size), cursor.position),
})

/** A digest that most records leave at zero, which gives ''. */
export const hexOf = (size: number): Field<string> =>
  repeating(size, '', (view, at) => {
    const bytes = Buffer.from(view.buffer, view.byteOffset + at, size)
    return bytes.some(Boolean) ? bytes.toString('hex') : ''
  })

/** Milliseconds since 1601. The halves are scaled apart, because their sum has more digits than a number holds. */
export const fileTime = fixed(8, 0, (view, at) => {
  const high = view.getUint32(at + 4, true)
  return high * 429_496 + Math.floor((high * 7296 + view.getUint32(at, true)) / 10_000)
})

/** The Windows 9x version comes first, and is dropped. */
export const windowsVersion = (): Field<string | undefined> =>
  repeating(10, undefined, (view, at) => {
    if (view.getUint32(at + 4) === 0) return undefined
    const servicePack = view.getUint8(at + 9)
    const numbers = `${view.getUint8(at + 7)}.${view.getUint8(at + 6)}.${view.getUint16(at + 4, true)}`
    return servicePack ? `${numbers}sp${servicePack}` : numbers
  })

/** Far above any name, command line or condition, and low enough that taking one apart is quick. */
const LONGEST_TEXT = 2 ** 20

export const text: Field<string> = {
  size: 4,
  absent: '',
  read(cursor) {
    const start = cursor.takeCounted()
    if (cursor.position - start > LONGEST_TEXT) throw misfit(cursor.origin, 'a name or setting is over 1 MiB long')
    return start === cursor.position ? '' : cursor.decode(cursor.bytes, start, cursor.position)
  },
}

/** A string whose encoding depends on something else, or which is not text. */
export const blob: Field<Buffer> = {
  size: 4,
  absent: NO_BYTES,
  read(cursor) {
    const start = cursor.takeCounted()
    return start === cursor.position ? NO_BYTES : cursor.bytes.subarray(start, cursor.position)
  },
}

export function oneOf<const T>(...choices: [T, ...T[]]): Field<T> {
  return {
    size: 1,
    absent: choices[0],
    read(cursor) {
      const index = u8.read(cursor)
      if (index >= choices.length) throw misfit(cursor.origin, `a setting has the unknown value ${index}`)
      return choices[index]!
    },
  }
}

/** A bit of a set, with the versions that have it. `null` is a bit that we do not report. */
type Bit<Name = string> = Name | null | readonly [Name | null, When]
type NameOf<B> = B extends readonly [infer Name, When] ? Name & string : B & string

/** A Pascal set: a bit for each member that the version has, so a new member shifts those after it. */
export function flags<const Bits extends readonly Bit[]>(
  bits: Bits,
  { eightBytes }: { eightBytes?: When } = {},
): (version: DataVersion) => Field<readonly NameOf<Bits[number]>[]> {
  type Name = NameOf<Bits[number]>
  return (version) => {
    const names = bits.flatMap((bit) => (typeof bit === 'string' || !bit ? [bit] : bit[1](version) ? [bit[0]] : []))
    const needed = Math.ceil(names.length / 8)
    // Delphi has no sets of three bytes.
    const size = eightBytes?.(version) ? 8 : needed === 3 ? 4 : needed
    return repeating<readonly Name[]>(size, [], (view, at) => {
      const set: Name[] = []
      for (let index = 0; index < needed; index++) {
        for (let left = view.getUint8(at + index); left !== 0; left &= left - 1) {
          const name = names[index * 8 + 31 - Math.clz32(left & -left)]
          if (name) set.push(name as Name)
        }
      }
      return set
    })
  }
}

/** The `32bit` and `64bit` flags of an entry, until a byte of their own replaced them. */
export const bitnessFlags = (when: When): Bit<'32bit' | '64bit'>[] =>
  (['32bit', '64bit'] as const).map((name) => [name, (version) => when(version) && before('7.0.0.3')(version)])

type FieldOf<T> = Field<T> | ((version: DataVersion) => Field<T>)

/** A name, a field, and the versions that have it. A name that starts with `_` is read and dropped. */
export type Row = readonly [name: string, field: FieldOf<unknown>, when?: When]

/** The record that a table describes. */
export type RecordOf<Table extends readonly Row[]> = {
  -readonly [R in Table[number] as R[0] extends `_${string}` ? never : R[0]]: R[1] extends FieldOf<infer T> ? T : never
}

/**
 * A table as one version has it. A record inherits its empty fields, which are most of them, and so stays small: use
 * `filled` before copying one.
 */
export function layOut<Table extends readonly Row[]>(table: Table, version: DataVersion): Field<RecordOf<Table>> {
  const rows = table.map(([name, field, when]) => ({
    name: name.startsWith('_') ? undefined : name,
    field: typeof field === 'function' ? field(version) : field,
    present: when?.(version) ?? true,
  }))
  const present = rows.filter((row) => row.present)
  const absent = Object.fromEntries(rows.flatMap(({ name, field }) => (name ? [[name, field.absent]] : [])))
  return {
    size: present.reduce((sum, { field }) => sum + field.size, 0),
    absent: absent as RecordOf<Table>,
    read(cursor) {
      const record: Record<string, unknown> = Object.create(absent)
      for (let index = 0; index < present.length; index++) {
        const { name, field } = present[index]!
        const value = field.read(cursor)
        if (name !== undefined && value !== field.absent) record[name] = value
      }
      return record as RecordOf<Table>
    },
  }
}

/** A plain copy of a record, with all of its fields. */
export const filled = <T extends object>(record: T): T => ({ ...Object.getPrototypeOf(record), ...record })
