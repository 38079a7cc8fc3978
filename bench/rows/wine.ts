// The Windows build against 7z.exe, on a machine without Windows. On Windows itself, the other rows are that.
import { app7z, appBlocksTarXz, appTarXz } from '../corpus/app'
import { extractAgainst7Zip, ourVerify, sevenZipTest } from '../harness/archives'
import type { Host } from '../harness/host'
import { Unavailable, type Contest, type Row } from '../harness/types'
import { windows } from '../harness/windows'

const underWine = (contest: (host: Host) => Contest) => async (): Promise<Contest> => {
  if (process.platform === 'win32') throw new Unavailable('this is Windows itself')
  return contest(await windows())
}

const decoding = (archive: () => string, threads: number) =>
  underWine((host) => ({ ours: ourVerify(archive(), { threads }, host), peer: sevenZipTest(archive(), threads, host) }))

export const rows: Row[] = [
  { id: 'wine/one-thread', title: 'Under Wine: decode `app.tar.xz` on one thread', prepare: decoding(appTarXz, 1) },
  {
    id: 'wine/blocks',
    title: 'Under Wine: decode `app.blocks.tar.xz` on two threads',
    prepare: decoding(appBlocksTarXz, 2),
  },
  {
    id: 'wine/7z',
    title: 'Under Wine: extract `app.7z`',
    prepare: underWine((host) => extractAgainst7Zip(app7z(), host)),
  },
]
