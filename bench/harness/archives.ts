// The contenders that several subjects' rows share.
import assert from 'node:assert/strict'
import { statSync } from 'node:fs'
import { app } from '../corpus/app'
import type { Decoded } from '../trials/archives'
import { equals, prints, sameTreeAs, sha256OfFile } from './checks'
import { programs, trialsOf } from './contenders'
import { thisMachine, type Host } from './host'
import type { Check, Contender, Contest } from './types'

export const archiveTrial = trialsOf<typeof import('../trials/archives')>('archives')

export const ourVerify = (
  path: string,
  options: { threads: number; portable?: boolean },
  host = thisMachine,
): Contender =>
  archiveTrial('verify', { path: host.path(path), ...options }, { check: equals({ complete: true }), host })

export const sevenZipTest = (path: string, threads: number, host: Host = thisMachine): Contender =>
  programs([[host.sevenZip, 't', `-mmt=${threads}`, '-bd', host.path(path)]], {
    name: '7-Zip',
    check: prints(/Everything is Ok/),
    host,
  })

export const decodesTo =
  (original: string): Check =>
  (output, { warmUp }) => {
    const { bytes, sha256 } = output as Decoded
    assert.equal(bytes, statSync(original).size)
    if (warmUp) assert.equal(sha256, sha256OfFile(original))
  }

/** Both extract an archive of the application, on two threads. */
export function extractAgainst7Zip(archive: string, host = thisMachine): Contest {
  const [path, check] = [host.path(archive), sameTreeAs(app())]
  return {
    ours: archiveTrial('extractAll', { path, threads: 2 }, { check, host }),
    peer: programs([[host.sevenZip, 'x', '-mmt=2', '-bd', path]], { name: '7-Zip', check, host }),
  }
}
