import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Row } from './types'

/** The rows of every file in bench/rows/, in the order of the table. */
export function loadRows(): Row[] {
  const folder = join(__dirname, '..', 'rows')
  return readdirSync(folder)
    .sort()
    .flatMap((name) => (require(join(folder, name)) as { rows: Row[] }).rows)
}
