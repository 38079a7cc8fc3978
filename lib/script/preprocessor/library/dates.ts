// Dates and times, in the machine's time zone. Names and long forms are those of US English on every machine.
import type { Session } from '../state/session'
import { factsOf, findFile, requireFile } from './disk'
import { func, Handles, type Entries } from './entries'

const MONTHS = 'January February March April May June July August September October November December'.split(' ')
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')
const FIELD = /"[^"]*"?|'[^']*'?|am\/pm|a\/p|ampm|c+|d+|h+|m+|n+|s+|t+|y+|z+|./gis
const HALF_OF_DAY = /^(am\/pm|a\/p|ampm)$/i
const DAY_MS = 86_400_000
/** From the start of the year 1, whose first day is 1. */
const DAY_OF_1970 = 719_163

const moments = new Handles<Date>('Now or FileGetDateTime')

type Separators = Record<'/' | ':', string>

/** Whether each field is followed by a mark for the half of the day, before the next hour. */
function twelveHourFields(fields: string[]): boolean[] {
  const marks: boolean[] = []
  for (let index = fields.length - 1, isMarked = false; index >= 0; index--) {
    marks.push(isMarked)
    isMarked = HALF_OF_DAY.test(fields[index]!) || (isMarked && !/^h/i.test(fields[index]!))
  }
  return marks.reverse()
}

/** The format is that of Delphi's FormatDateTime. */
function formatDate(format: string, date: Date, separators: Separators): string {
  const fields = (format || 'c').match(FIELD)!
  const isTwelveHour = twelveHourFields(fields)
  const [hours, month, day] = [date.getHours(), MONTHS[date.getMonth()]!, DAYS[date.getDay()]!]
  const nested = (inner: string): string => formatDate(inner, date, separators)
  let followsHour = false

  function convert(field: string, index: number): string {
    const [first, count] = [field[0]!.toLowerCase(), field.length]
    if (first === '"' || first === "'") return field.slice(1, count > 1 && field.endsWith(first) ? -1 : undefined)
    if (first === '/' || first === ':') return separators[first]
    const letter = first === 'm' && followsHour && count <= 2 ? 'n' : first
    if (/[a-z]/.test(first)) followsHour = first === 'h'
    const number = (value: number, width = 2): string => String(value).padStart(count > 1 ? width : 1, '0')
    if (HALF_OF_DAY.test(field)) return (field.includes('/') ? field : 'AM/PM').split('/')[hours < 12 ? 0 : 1]!
    if (letter === 'y') return count <= 2 ? String(date.getFullYear()).slice(-2) : String(date.getFullYear())
    if (letter === 'm') return count <= 2 ? number(date.getMonth() + 1) : count === 3 ? month.slice(0, 3) : month
    if (letter === 'd' && count >= 5) return nested(count === 5 ? 'm/d/yyyy' : 'dddd, mmmm d, yyyy')
    if (letter === 'd') return count <= 2 ? number(date.getDate()) : count === 3 ? day.slice(0, 3) : day
    if (letter === 'h') return number(isTwelveHour[index] ? hours % 12 || 12 : hours)
    if (letter === 'n') return number(date.getMinutes())
    if (letter === 's') return number(date.getSeconds())
    if (letter === 'z') return String(date.getMilliseconds()).padStart(Math.min(count, 3), '0')
    if (letter === 't') return nested(count === 1 ? 'h:nn ampm' : 'h:nn:ss ampm')
    if (letter === 'c') return nested(hours + date.getMinutes() + date.getSeconds() ? 'ddddd tt' : 'ddddd')
    return field
  }
  return fields.map(convert).join('')
}

function dateText({ budget }: Session, date: Date, format: string, inDate: string, inTime: string): string {
  budget.spend(format.length * 50)
  return formatDate(format, date, { '/': inDate[0] ?? '/', ':': inTime[0] ?? ':' })
}

const localMilliseconds = (date: Date): number => date.getTime() - date.getTimezoneOffset() * 60_000

export const DATE_ENTRIES: Entries = {
  GetDateTimeString: func('sss', (session, ...rest: [string, string, string]) =>
    dateText(session, new Date(), ...rest),
  ),
  GetFileDateTimeString: func('ssss', (session, name: string, ...rest: [string, string, string]) =>
    dateText(session, factsOf(requireFile(session, name))!.mtime, ...rest),
  ),
  Now: func('', (session) => moments.open(session, new Date())),
  FileGetDateTime: func('s', (session, name: string) => {
    const path = findFile(session, name)
    return path ? moments.open(session, factsOf(path)!.mtime) : -1
  }),
  DateTimeToDate: func(
    'i',
    (session, handle: bigint) => Math.floor(localMilliseconds(moments.get(session, handle)) / DAY_MS) + DAY_OF_1970,
  ),
  DateTimeToTime: func('i', (session, handle: bigint) => localMilliseconds(moments.get(session, handle)) % DAY_MS),
}
