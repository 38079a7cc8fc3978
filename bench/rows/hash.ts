import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Algorithm } from '../../lib'
import { app, appTar, smallFiles } from '../corpus/app'
import { equals } from '../harness/checks'
import { trialsOf } from '../harness/contenders'
import type { Row } from '../harness/types'

const trial = trialsOf<typeof import('../trials/hash')>('hash')

const NAMES = { md5: 'MD5', sha1: 'SHA-1', sha256: 'SHA-256', sha512: 'SHA-512' }

const WORK = {
  Buffer: { title: 'one large buffer', input: appTar, peer: 'node:crypto' },
  File: { title: 'one large file', input: appTar, peer: 'readSync with node:crypto' },
  Files: { title: '4,782 small files', input: smallFiles, peer: 'readFileSync with node:crypto' },
  Tree: { title: 'the whole application, with the walk', input: app, peer: 'readFileSync with node:crypto' },
}

function expectedDigests(algorithm: Algorithm, input: string): string | string[] {
  const digestOf = (path: string): string => createHash(algorithm).update(readFileSync(path)).digest('hex')
  if (statSync(input).isFile()) return digestOf(input)
  const names = readdirSync(input, { recursive: true, encoding: 'utf8' }).map((name) => name.replaceAll('\\', '/'))
  const paths = names.toSorted().map((name) => join(input, name))
  return paths.filter((path) => statSync(path).isFile()).map(digestOf)
}

function row(work: keyof typeof WORK, algorithm: Algorithm, atLeastTimesAsFast?: number): Row {
  const { title, input, peer } = WORK[work]
  return {
    id: `hash/${work.toLowerCase()}-${algorithm}`,
    title: `${NAMES[algorithm]} of ${title}`,
    target: atLeastTimesAsFast === undefined ? undefined : { atLeastTimesAsFast },
    headline: work === 'Files' && algorithm === 'sha256',
    prepare() {
      const args = { algorithm, input: input() }
      const check = equals(expectedDigests(algorithm, args.input))
      return { ours: trial(`our${work}`, args, { check }), peer: trial(`crypto${work}`, args, { name: peer, check }) }
    },
  }
}

export const rows: Row[] = [
  row('Buffer', 'md5', 1),
  row('Buffer', 'sha1'),
  row('Buffer', 'sha256', 0.95),
  row('Buffer', 'sha512', 0.85),
  row('File', 'sha512', 0.85),
  row('Files', 'md5', 4),
  row('Files', 'sha256', 3),
  row('Tree', 'sha256'),
]
