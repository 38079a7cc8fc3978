import { createHash } from 'node:crypto'
import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs'
import { join } from 'node:path'
import { type Algorithm, hash, hashFile, hashFiles, hashTree } from '../../lib'
import type { Trial } from '../harness/types'

/** `input` is a file or a folder. */
type HashTrial = Trial<{ algorithm: Algorithm; input: string }>

const cryptoHash = (algorithm: Algorithm, data: Uint8Array): string => createHash(algorithm).update(data).digest('hex')

/** Relative paths, sorted. */
function filesIn(folder: string, prefix = ''): string[] {
  return readdirSync(join(folder, prefix), { withFileTypes: true })
    .flatMap((item) => (item.isDirectory() ? filesIn(folder, `${prefix}${item.name}/`) : prefix + item.name))
    .toSorted()
}

/** Both sides load their library before the clock starts; loading has a row of its own. */
function loaded<T>(algorithm: Algorithm, input: T): T {
  hash(algorithm, '')
  cryptoHash(algorithm, Buffer.alloc(0))
  return input
}

/** In some virtual machines the first reading of each page takes longer than hashing it, and would hide any difference. */
function readAndTouch(path: string): Buffer {
  const bytes = readFileSync(path)
  cryptoHash('sha1', bytes)
  return bytes
}

export const ourBuffer: HashTrial = ({ algorithm, input }, { timed }) => {
  const bytes = loaded(algorithm, readAndTouch(input))
  return timed(() => hash(algorithm, bytes))
}

export const cryptoBuffer: HashTrial = ({ algorithm, input }, { timed }) => {
  const bytes = loaded(algorithm, readAndTouch(input))
  return timed(() => cryptoHash(algorithm, bytes))
}

export const ourFile: HashTrial = ({ algorithm, input }, { timed }) => {
  loaded(algorithm, input)
  return timed(() => hashFile(algorithm, input))
}

/** Through one small buffer, which is quicker than a stream or than reading the file whole. */
export const cryptoFile: HashTrial = ({ algorithm, input }, { timed }) => {
  loaded(algorithm, input)
  return timed(() => {
    const [running, buffer, file] = [createHash(algorithm), Buffer.alloc(256 << 10), openSync(input, 'r')]
    for (let size; (size = readSync(file, buffer)) > 0;) running.update(buffer.subarray(0, size))
    closeSync(file)
    return running.digest('hex')
  })
}

export const ourFiles: HashTrial = ({ algorithm, input }, { timed }) => {
  const paths = loaded(algorithm, filesIn(input)).map((path) => join(input, path))
  return timed(() => hashFiles(algorithm, paths))
}

export const cryptoFiles: HashTrial = ({ algorithm, input }, { timed }) => {
  const paths = loaded(algorithm, filesIn(input)).map((path) => join(input, path))
  return timed(() => paths.map((path) => cryptoHash(algorithm, readFileSync(path))))
}

export const ourTree: HashTrial = async ({ algorithm, input }, { timed }) => {
  loaded(algorithm, input)
  return (await timed(() => hashTree(algorithm, input))).map(({ digest }) => digest)
}

export const cryptoTree: HashTrial = ({ algorithm, input }, { timed }) => {
  loaded(algorithm, input)
  return timed(() => filesIn(input).map((path) => cryptoHash(algorithm, readFileSync(join(input, path)))))
}
