import type { Entry } from '../shared/types'

/** See `Container.withRivals`. Windows ignores case. The index is made on first use, since only `read` needs it. */
export function rivalFinder(all: Entry[]): (entries: Entry[]) => Entry[] {
  let indexesOf: Map<string, number[]> | undefined

  function makeIndex(): Map<string, number[]> {
    const index = new Map<string, number[]>()
    all.forEach(({ path }, at) => {
      const known = index.get(path.toLowerCase())
      if (known) known.push(at)
      else index.set(path.toLowerCase(), [at])
    })
    return index
  }

  return (entries) => {
    const index = (indexesOf ??= makeIndex())
    const paths = new Set(entries.map(({ path }) => path.toLowerCase()))
    const found = [...paths].flatMap((path) => index.get(path) ?? [])
    return found.sort((a, b) => a - b).map((at) => all[at]!)
  }
}
