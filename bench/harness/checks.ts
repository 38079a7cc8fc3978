// Checks of a contender's output. They use node:crypto, so that we are not our own witness.
import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Check } from './types'

export const sha256OfFile = (path: string): string => createHash('sha256').update(readFileSync(path)).digest('hex')

/** The SHA-256 of each file, by its path with `/`. */
export function digestTree(folder: string): Map<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  const files = names.filter((name) => statSync(join(folder, name)).isFile())
  return new Map(files.map((name) => [name.replaceAll('\\', '/'), sha256OfFile(join(folder, name))]))
}

/** The run left exactly the files of `original` in its folder, or in `inside` that, apart from those that match `ignore`. */
export function sameTreeAs(
  original: string,
  { inside = '', ignore }: { inside?: string; ignore?: RegExp } = {},
): Check {
  let expected: Map<string, string> | undefined
  return (_, { folder }) => {
    expected ??= digestTree(original)
    const actual = digestTree(join(folder, inside))
    const paths = new Set([...expected.keys(), ...actual.keys()])
    const wrong = [...paths].filter((path) => !ignore?.test(path) && actual.get(path) !== expected!.get(path))
    assert.deepEqual(wrong.slice(0, 5), [], `${wrong.length} files differ from ${original}, such as ${wrong[0]}`)
  }
}

export const equals =
  (expected: unknown): Check =>
  (output) =>
    assert.deepEqual(output, expected)

export const prints =
  (pattern: RegExp): Check =>
  (output) =>
    assert.match(output as string, pattern)
