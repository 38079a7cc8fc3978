import { fstatSync, statSync, type BigIntStats } from 'node:fs'
import { join, sep } from 'node:path'
import { createHash, formatChecksums, hashFiles, hashTree, type Algorithm, type HashedFile } from '..'
import { attempt, attemptAsync } from '../core/errors'
import type { WorkOptions } from '../core/options'
import { algorithms } from '../hash/algorithms'
import { UsageError, type Command } from './command'
import { openInput } from './input'
import { formatLines } from './text'
import { verify } from './verify-command'

const identify = (path: string): BigIntStats | undefined => statSync(path, { bigint: true, throwIfNoEntry: false })
const sameFile = (a: BigIntStats | undefined, b: BigIntStats | undefined): boolean =>
  a !== undefined && b !== undefined && a.isFile() && a.ino !== 0n && a.ino === b.ino && a.dev === b.dev

async function hashStream(algorithm: Algorithm, path: string, stream: AsyncIterable<Buffer>): Promise<HashedFile> {
  const hash = createHash(algorithm)
  let size = 0
  for await (const chunk of stream) {
    hash.update(chunk)
    size += chunk.length
  }
  return { path, size, digest: hash.digest() }
}

/** Without the list that is being written into the folder, whose digest could never be right. */
async function hashFolder(algorithm: Algorithm, folder: string, work: WorkOptions): Promise<HashedFile[]> {
  const output = fstatSync(1, { bigint: true })
  const files = await hashTree(algorithm, folder, work)
  return files.filter(
    ({ path, size }) => BigInt(size) !== output.size || !sameFile(output, identify(join(folder, path))),
  )
}

const hash: Command = {
  operands: 'PATH...',
  summary: 'Print the digests of files and folders, as sha256sum does',
  details: 'When the only PATH is a folder, names are relative to it. "-" is standard input.',
  options: { algorithm: { short: 'a', value: 'NAME', help: 'md5, sha1, sha256 (default) or sha512' } },
  async run(args, work) {
    args.operand('PATH', { more: true })
    const name = args.text('algorithm') ?? 'sha256'
    const algorithm = algorithms.find((known) => known === name.toLowerCase().replace('-', ''))
    if (!algorithm) throw new UsageError(`--algorithm takes ${algorithms.join(', ')}, not "${name}"`)

    const operands = args.operands.map((path) => ({
      path,
      stats: path === '-' ? undefined : attempt('hash', () => statSync(path)),
    }))
    // All at once, since many files are hashed side by side.
    const files = operands
      .filter(({ stats }) => stats && !stats.isDirectory() && !stats.isFIFO())
      .map(({ path }) => path)
    const digests = (await hashFiles(algorithm, files, work)).values()
    const groups: HashedFile[][] = []
    for (const { path, stats } of operands) {
      const shown = path.replaceAll(sep, '/')
      if (!stats || stats.isFIFO()) {
        groups.push([await attemptAsync('hash', () => hashStream(algorithm, path, openInput(path, work.signal)))])
      } else if (stats.isDirectory()) {
        const prefix = operands.length === 1 ? '' : shown.replace(/\/?$/, '/')
        groups.push((await hashFolder(algorithm, path, work)).map((file) => ({ ...file, path: prefix + file.path })))
      } else {
        groups.push([{ path: shown, size: stats.size, digest: digests.next().value as string }])
      }
    }
    // formatChecksums takes "-" for a file of that name.
    const list = groups
      .map((group, index) => (operands[index]!.stats ? formatChecksums(group) : `${group[0]!.digest}  -\n`))
      .join('')
    // A file or a pipe gets the names exactly, or they could not be verified.
    return { json: groups.flat(), text: process.stdout.isTTY ? formatLines(list.split('\n').slice(0, -1)) : list }
  },
}

export const hashCommands = { hash, verify }
