import type { Progress } from '../../core'

/** Reports progress as one count of bytes: first those that are downloaded or unpacked, and then those copied from disk. */
export class Meter {
  /** The size of the sources on disk. */
  onDisk = 0
  #acquired = 0
  #bytes = 0

  constructor(private readonly report: (progress: Progress) => void) {}

  /** For the next download or archive. The count never falls, though a download may start over. */
  nextStage(name?: string): (progress: Progress) => void {
    const before = this.#acquired
    return ({ bytes, totalBytes, path }) => {
      this.#bytes = this.#acquired = Math.max(this.#acquired, before + bytes)
      const total = totalBytes === undefined ? undefined : Math.max(this.#bytes, before + totalBytes) + this.onDisk
      this.report({ bytes: this.#bytes, totalBytes: total, path: name ?? path })
    }
  }

  readonly copying = ({ bytes, path }: Progress): void => {
    this.#bytes = Math.max(this.#bytes, this.#acquired + Math.min(bytes, this.onDisk))
    this.report({ bytes: this.#bytes, totalBytes: this.#acquired + this.onDisk, path })
  }

  finish(): void {
    this.copying({ bytes: this.onDisk, totalBytes: undefined, path: undefined })
  }
}
