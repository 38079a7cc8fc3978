// The time that the compiler stores for a file.
import type { Directives } from '../sections/directives'
import { oneOf, parseInteger } from '../syntax/values'

const DAY = 86_400_000
/** Windows counts from 1601, which shows when times are rounded to 7 seconds, say. */
const FROM_1601_TO_1970 = 11_644_473_600_000

const parseWord = oneOf('current', 'none')

/** Its midnight, in milliseconds since 1970. */
function parseDate(text: string): number | undefined {
  const [, year = 0, month = 0, day = 0] = /^(\d{4})-(\d{1,4})-(\d{1,4})$/.exec(text)?.map(Number) ?? []
  const date = new Date(Date.UTC(year, month - 1, day))
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day
  return exists && year >= 1980 && year <= 2107 ? date.getTime() : undefined
}

/** In milliseconds since midnight. */
function parseTime(text: string): number | undefined {
  const [, hour, minute = 0, second = 0] = /^(\d{1,4}):(\d{1,4})(?::(\d{1,4}))?$/.exec(text) ?? []
  if (hour === undefined || +hour > 23 || +minute > 59 || +second > 59) return undefined
  return ((+hour * 60 + +minute) * 60 + +second) * 1000
}

const roundDown = (time: number, unit: number): number => Math.floor(time / unit) * unit

export function timeStamper(directives: Directives): (modified: number, isTouched: boolean) => Date {
  const unit = directives.parse('TimeStampRounding', (text) => parseInteger(text, 0, 60), 2) * 1000 || 1
  const date = directives.parse('TouchDate', (text) => parseWord(text) ?? parseDate(text), 'current')
  const time = directives.parse('TouchTime', (text) => parseWord(text) ?? parseTime(text), 'current')
  // Like Windows, the compiler makes a local time with today's offset from UTC, whatever the date.
  const offset = directives.isOn('TimeStampsInUTC') ? 0 : new Date().getTimezoneOffset() * 60_000
  const now = Date.now() - offset

  function touched(own: number): number {
    const dayFrom = date === 'current' ? now : date === 'none' ? own : date
    const timeFrom = time === 'current' ? now : time === 'none' ? own : time
    return roundDown(dayFrom, DAY) + timeFrom - roundDown(timeFrom, DAY)
  }

  return (modified, isTouched) => {
    const own = Math.floor(modified) - offset
    return new Date(roundDown((isTouched ? touched(own) : own) + FROM_1601_TO_1970, unit) - FROM_1601_TO_1970 + offset)
  }
}
