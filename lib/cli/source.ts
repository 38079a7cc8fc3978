// What the commands that read an archive share: the ARCHIVE operand, its options and its password.
import { openArchive, type Archive, type ArchiveOptions, type Source } from '..'
import { architectures } from '../archive/options'
import type { WorkOptions } from '../core/options'
import { parseSha256 } from '../hash/expected-digest'
import { UsageError, type Arguments, type Option } from './command'
import { standardInput } from './input'
import { askPassword, canAskPassword, givenPassword, passwordOptions } from './password'

export const sourceOptions: Record<string, Option> = {
  ...passwordOptions,
  sha256: { value: 'HEX', help: 'fail unless the archive as a whole has this digest' },
  'code-page': { value: 'N', help: 'the code page of names that are not in Unicode, such as 932' },
  architecture: { value: 'NAME', help: "only an installer's files for x64, ia32 or arm64 (variants default to x64)" },
  offset: { value: 'SIZE', help: 'where the archive starts inside a larger file' },
  length: { value: 'SIZE', help: 'how long it is there' },
  'memory-limit': { value: 'SIZE', help: 'the most memory for decoding, such as 512M' },
  'max-output-size': { value: 'SIZE', help: 'the most bytes to decode' },
  'max-entries': { value: 'N', help: 'the most entries to accept' },
}

export function givenSha256(args: Arguments): string | undefined {
  const text = args.text('sha256')
  const digest = text && parseSha256(text)
  if (text !== undefined && !digest) throw new UsageError('--sha256 takes 64 hex digits')
  return digest
}

export async function archiveOptionsOf(
  args: Arguments,
  work: WorkOptions & { signal: AbortSignal },
): Promise<ArchiveOptions> {
  return {
    ...work,
    sha256: givenSha256(args),
    codePage: args.count('code-page'),
    architecture: args.choice('architecture', architectures),
    offset: args.size('offset'),
    length: args.size('length'),
    memoryLimit: args.size('memory-limit'),
    maxOutputSize: args.size('max-output-size'),
    maxEntries: args.count('max-entries'),
    password: await givenPassword(args, work.signal),
  }
}

/** Runs `use`, and again with a typed password if it turns out to need one. A failed try has changed nothing. */
export async function withPrompt<T>(
  options: ArchiveOptions,
  signal: AbortSignal,
  use: (options: ArchiveOptions) => Promise<T>,
): Promise<T> {
  try {
    return await use(options)
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_PASSWORD_REQUIRED' || !canAskPassword()) throw error
    return use({ ...options, password: await askPassword(signal) })
  }
}

export async function withSource<T>(
  args: Arguments,
  work: WorkOptions & { signal: AbortSignal },
  use: (source: Source, options: ArchiveOptions) => Promise<T>,
): Promise<T> {
  const path = args.operand('ARCHIVE', { more: true })
  const options = await archiveOptionsOf(args, work)
  if (path !== '-') return withPrompt(options, work.signal, (withPassword) => use(path, withPassword))
  const input = standardInput(work.signal)
  // A writer that keeps the pipe open must not keep us alive.
  return use(input, options).finally(() => input.destroy())
}

export async function withArchive<T>(
  source: Source,
  options: ArchiveOptions,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const archive = await openArchive(source, options)
  try {
    return await use(archive)
  } finally {
    await archive.close()
  }
}
