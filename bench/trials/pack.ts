import { copyFileSync } from 'node:fs'
import { basename } from 'node:path'
import { pack } from '../../lib'
import type { Trial } from '../harness/types'

export const packFolder: Trial<{ source: string; archive: string; level?: number | undefined }> = (
  { source, archive, level },
  { timed },
) => timed(() => pack(source, archive, { level, threads: 2 }))

export const copyFile: Trial<{ path: string }> = ({ path }, { timed }) =>
  timed(() => copyFileSync(path, basename(path)))
