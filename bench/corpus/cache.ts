import { mkdtempSync, renameSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cached as cachedItem } from '../../scripts/support/cache'

/** The path of an input, which `make` creates at `path` on first need, with the empty folder `work` for leftovers. */
export function cached(name: string, make: (path: string, work: string) => void): string {
  return cachedItem(join('bench', name), (item) => {
    console.error(`Making ${name} (once)`)
    // Under its own name, since 7-Zip tells formats by the extension and adds one that is missing.
    const path = join(dirname(item), name)
    make(path, mkdtempSync(join(dirname(item), 'work-')))
    renameSync(path, item)
  })
}
