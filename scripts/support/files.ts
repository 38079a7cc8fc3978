import { existsSync, readdirSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { root } from './process'

/** The files at or under these paths of the checkout, sorted, with "/" between names. */
export function filesUnder(...paths: string[]): string[] {
  return paths.flatMap((path) => {
    const absolute = resolve(root, path)
    if (!existsSync(absolute)) return []
    if (!statSync(absolute).isDirectory()) return [path]
    const names = readdirSync(absolute).toSorted()
    return filesUnder(...names.map((name) => `${path.replace(/\/$/, '')}/${name}`))
  })
}
