/** What could move the cursor, start a new line or reorder text on a terminal. */
const controls = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu

const hex = (character: string, digits: number): string => character.charCodeAt(0).toString(16).padStart(digits, '0')

/** For every name and message that came from a file. */
export const printable = (text: string): string =>
  text.replace(controls, (control) => (control <= '\xff' ? `\\x${hex(control, 2)}` : `\\u${hex(control, 4)}`))

/** Bytes become hex, and 64-bit numbers decimal strings. */
export function formatJson(value: unknown): string {
  function replace(this: Record<string, unknown>, key: string, converted: unknown): unknown {
    const original = this[key]
    if (original instanceof Uint8Array) return Buffer.from(original).toString('hex')
    return typeof converted === 'bigint' ? String(converted) : converted
  }
  // JSON.stringify escapes only the controls below 0x20.
  const json = JSON.stringify(value, replace, 2)
  return `${json.replace(controls, (control) => (control === '\n' ? control : `\\u${hex(control, 4)}`))}\n`
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${Math.round(bytes)} B`
  const units = ['kB', 'MB', 'GB', 'TB', 'PB']
  let value = bytes / 1000
  while (value >= 999.95 && units.length > 1) {
    value /= 1000
    units.shift()
  }
  return `${value.toFixed(1)} ${units[0]}`
}

export const formatCount = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`

export const formatTotals = ({ files, bytes }: { files: number; bytes: number }): string =>
  `${formatCount(files, 'file')}, ${formatBytes(bytes)}`

export const formatLines = (lines: string[]): string => lines.map((line) => `${printable(line)}\n`).join('')

/** Pairs, with the second parts one below the other. */
export function formatColumns(rows: string[][]): string {
  const width = Math.max(...rows.map(([label = '']) => label.length))
  return formatLines(rows.map(([label = '', text]) => `${label.padEnd(width)}  ${text}`))
}

export const formatSkipped = ({ path, reason }: { path: string; reason: string }): string =>
  `Skipped ${path}: ${reason}`
