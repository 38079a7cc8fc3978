import { InnoNativeError } from '../core/errors'
import type { Contents } from './contents'
import type { ReadContext } from './shared/container'
import type { Entry } from './shared/types'

const tidy = (path: string): string =>
  path
    .split(/[/\\]/)
    .filter((part) => part !== '' && part !== '.')
    .join('/')

/** Finds the entry that holds the content a caller asks for. */
export class EntryFinder {
  private readonly byPath = new Map<string, Entry[]>()
  private readonly originals = new Map<Entry, Entry | undefined>()

  constructor(
    private readonly contents: Contents,
    entries: Entry[],
  ) {
    for (const entry of entries) {
      // A hard link means the file that had that name when the link came.
      const original = entry.type === 'hardlink' ? this.byPath.get(entry.linkTarget ?? '')?.at(-1) : entry
      this.originals.set(entry, original?.type === 'hardlink' ? this.originals.get(original) : original)
      this.add(entry.path, entry)
      if (entry.extractedAs !== undefined) this.add(entry.extractedAs, entry)
    }
  }

  private add(path: string, entry: Entry): void {
    const namesakes = this.byPath.get(path)
    if (namesakes) namesakes.push(entry)
    else this.byPath.set(path, [entry])
  }

  find(wanted: Entry | string, context: ReadContext): Entry {
    const path = typeof wanted === 'string' ? wanted : wanted.path
    const namesakes = this.byPath.get(path) ?? this.byPath.get(tidy(path)) ?? []
    const entry =
      typeof wanted !== 'string' && this.originals.has(wanted) ? wanted : this.contents.winner(namesakes, context)
    const original = entry && this.originals.get(entry)
    const details = { operation: context.operation, path }
    if (!original) throw new InnoNativeError('ENOENT', `The archive holds no file ${JSON.stringify(path)}`, details)
    if (original.type === 'directory')
      throw new InnoNativeError('EISDIR', `${JSON.stringify(path)} is a directory`, details)
    if (original.type === 'special') {
      const message = `${JSON.stringify(path)} is a device, a FIFO or a socket, and has no content`
      throw new InnoNativeError('ERR_UNSUPPORTED', message, details)
    }
    return original
  }
}
