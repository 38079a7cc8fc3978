import type { CentralRecord } from './central-record'
import { extraIds, readUInt64 } from './format'

const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000

/** After a reserved word come tagged attributes. The first starts with the time of last change, in steps of 100 ns. */
function windowsTimeOf(record: CentralRecord): number | undefined {
  const at = record.findExtra(extraIds.windowsTimes, 32)
  if (at < 0 || record.view.getUint16(at + 4, true) !== 1 || readUInt64(record.bytes, at + 8) === 0) return undefined
  return Number(record.view.getBigUint64(at + 8, true) / 10_000n) - MILLISECONDS_FROM_1601_TO_1970
}

function unixTimeOf(record: CentralRecord): number | undefined {
  const HAS_LAST_CHANGE = 1
  const extended = record.findExtra(extraIds.unixTime, 5)
  let at = extended + 1
  if (extended < 0 || !(record.bytes[extended]! & HAS_LAST_CHANGE)) {
    const old = record.findExtra(extraIds.oldUnixTime, 8)
    if (old < 0) return undefined
    at = old + 4
  }
  // Writers differ on its sign. The DOS date tells a time after 2038 from one before 1970.
  const isLate = 1980 + (record.dosTime >>> 25) >= 2038
  return 1000 * (isLate ? record.view.getUint32(at, true) : record.view.getInt32(at, true))
}

/** It has no zone, and is local by custom. Writers with no time to give put zeros. */
function dosDateOf(time: number): Date | undefined {
  const month = (time >>> 21) & 15
  const day = (time >>> 16) & 31
  if (month < 1 || month > 12 || day === 0) return undefined
  return new Date(1980 + (time >>> 25), month - 1, day, (time >>> 11) & 31, (time >>> 5) & 63, 2 * (time & 31))
}

/** The time of last change, from the most exact field that has it. */
export function modifiedTimeOf(record: CentralRecord): Date | undefined {
  const exact = windowsTimeOf(record) ?? unixTimeOf(record)
  return exact === undefined ? dosDateOf(record.dosTime) : new Date(exact)
}
