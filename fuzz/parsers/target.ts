/** The built library, which the test helpers load too. */
export const library = require('../..') as typeof import('../../lib')

/** Each file that fuzz/parsers/index.ts names exports one as `target`. */
export interface ParserTarget {
  /** Valid inputs. `folder` is empty, and is removed afterwards. */
  seeds(folder: string): Buffer[] | Promise<Buffer[]>
  /** How many bytes at the start say what kind of input follows, and so are not mutated. */
  fixedBytes?: number
  /** Words of the format, for mutations to insert. */
  words?: string[]
  /**
   * Repairs the input's checksums and parses it. Anything but an `InnoNativeError` that it throws is a finding. It
   * returns a few words on the result: an input that gives new ones, or a new message, is kept to mutate further.
   */
  run(input: Buffer, folder: string): string | Promise<string>
}
