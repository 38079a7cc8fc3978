import type { Progress } from '../../core'

/** Reports progress as one count of bytes: first those that are unpacked, and then those copied from disk. */
export class Meter {
  /** The size of the sources on disk. */
  onDisk = 0
  #unpacked = 0
  #bytes = 0

  constructor(private readonly report: (progress: Progress) => void) {}

  readonly unpacking = ({ bytes, totalBytes, path }: Progress): void => {
    this.#bytes = this.#unpacked = bytes
    this.report({ bytes, totalBytes: totalBytes === undefined ? undefined : totalBytes + this.onDisk, path })
  }

  readonly copying = ({ bytes, path }: Progress): void => {
    this.#bytes = Math.max(this.#bytes, this.#unpacked + Math.min(bytes, this.onDisk))
    this.report({ bytes: this.#bytes, totalBytes: this.#unpacked + this.onDisk, path })
  }

  finish(): void {
    this.copying({ bytes: this.onDisk, totalBytes: undefined, path: undefined })
  }
}
