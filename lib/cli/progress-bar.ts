import type { Progress } from '../core/options'
import { formatBytes, printable } from './text'

const BAR_WIDTH = 24

/** The end of `text` that surely fits: beyond the European scripts, a character may take two columns. */
function tail(text: string, columns: number): string {
  let [shown, left] = ['', columns]
  for (const character of Array.from(text.slice(-2 * columns)).toReversed()) {
    left -= character < '\u1100' ? 1 : 2
    if (left < 0) break
    shown = character + shown
  }
  return shown
}

/** One line of a terminal, drawn over itself. It never wraps and never hides the cursor, so a kill leaves no mess. */
export class ProgressBar {
  private first: { time: number; bytes: number } | undefined

  private constructor(private readonly terminal: NodeJS.WriteStream) {}

  /** `undefined` unless the stream is a terminal that can erase a line. */
  static on(stream: NodeJS.WriteStream): ProgressBar | undefined {
    return stream.isTTY && process.env.TERM !== 'dumb' ? new ProgressBar(stream) : undefined
  }

  readonly draw = ({ bytes, totalBytes, path }: Progress): void => {
    const time = performance.now()
    this.first ??= { time, bytes }
    const parts = [formatBytes(bytes).padStart(8)]
    if (totalBytes !== undefined) {
      const done = totalBytes > 0 ? Math.min(bytes / totalBytes, 1) : 1
      const bar = '#'.repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')
      parts.unshift(`[${bar}] ${String(Math.floor(done * 100)).padStart(3)}%`)
    }
    const seconds = (time - this.first.time) / 1000
    if (seconds > 0 && bytes > this.first.bytes) {
      parts.push(`${formatBytes((bytes - this.first.bytes) / seconds).padStart(8)}/s`)
    }
    const columns = (this.terminal.columns || 80) - 1
    const figures = `${parts.join('  ')}  `.slice(0, columns)
    this.terminal.write(`\r${figures}${tail(printable(path ?? ''), columns - figures.length)}\x1b[K`)
  }

  erase(): void {
    if (this.first) this.terminal.write('\r\x1b[K')
    this.first = undefined
  }
}
