// The parts from which the form of a record, step or item is described. Reading checks every member against that form,
// since what is read decides what gets deleted.

/** Paths inside the installation's folder are stored relative to it, so that the folder can be moved. */
export interface Paths {
  convert(path: string): string
  /** False while writing, when the paths are the ones in memory. */
  reading: boolean
}

/** Checks a value, and gives it with its paths converted. Throws {@link Malformed}. */
export type Shape<T = unknown> = (value: unknown, paths: Paths) => T
export type Members = Record<string, Shape>

type OptionalIn<M extends Members> = {
  [Name in keyof M]: undefined extends ReturnType<M[Name]> ? Name : never
}[keyof M]
type Values<M extends Members> = { [Name in keyof M]: ReturnType<M[Name]> }
/** The type of an object with these members. */
export type Shaped<M extends Members> = Omit<Values<M>, OptionalIn<M>> & Partial<Values<M>>

export class Malformed extends Error {
  /** `unknown` names a record, step or item that this release does not have, if that is the fault. */
  constructor(readonly unknown?: string) {
    super()
  }
}

export function expect(holds: boolean): asserts holds {
  if (!holds) throw new Malformed()
}

export const plain =
  <T>(test: (value: T) => boolean): Shape<T> =>
  (value) => {
    expect(test(value as T))
    return value as T
  }

export const anyText = plain<string>((value) => typeof value === 'string')
export const text = plain<string>((value) => typeof value === 'string' && !value.includes('\0'))
export const count = plain<number>((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32)
export const flag = plain<boolean>((value) => typeof value === 'boolean')
export const oneOf = <const T>(...choices: T[]): Shape<T> => plain<T>((value) => choices.includes(value))
export const bitness = oneOf(32, 64)
export const path: Shape<string> = (value, paths) => paths.convert(text(value, paths))

export const optional =
  <T>(shape: Shape<T>): Shape<T | undefined> =>
  (value, paths) =>
    value === undefined ? undefined : shape(value, paths)

export const listOf =
  <T>(shape: Shape<T>): Shape<T[]> =>
  (value, paths) => {
    expect(Array.isArray(value))
    return (value as unknown[]).map((item) => shape(item, paths))
  }

/** Members that it does not know are dropped: a later release may add ones that are safe to ignore. */
export function object<M extends Members>(members: M): Shape<Shaped<M>> {
  const entries = Object.entries(members)
  return (value, paths) => {
    expect(typeof value === 'object' && value !== null)
    const result: Record<string, unknown> = {}
    for (const [name, shape] of entries) {
      const member = shape((value as Record<string, unknown>)[name], paths)
      if (member !== undefined) result[name] = member
    }
    return result as Shaped<M>
  }
}

/** One of several objects, told apart by the member `tag`. `noun` is what they are called in an error. */
export function union<T>(noun: string, tag: string, variants: [name: string, members: Members][]): Shape<T> {
  const shapes = new Map(variants.map(([name, members]) => [name, object({ [tag]: text, ...members })]))
  return (value, paths) => {
    const name = text((value as Record<string, unknown> | undefined)?.[tag], paths)
    const shape = shapes.get(name)
    if (!shape) throw new Malformed(`the ${noun} ${JSON.stringify(name.slice(0, 100))}`)
    return shape(value, paths) as T
  }
}
