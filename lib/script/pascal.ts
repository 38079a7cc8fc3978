import { eventsAmong } from './code-events'
import type { Line } from './source/line'

/** The events that the lines of a `[Code]` section handle. */
export function codeEventsOf(lines: readonly Line[]): string[] {
  const text = lines.map((line) => line.text).join('\n')
  return eventsAmong(Array.from(text.matchAll(/\b(?:function|procedure)\s+(\w+)/gi), (match) => match[1]!))
}
