// GOG's installers hold a game as its Galaxy client downloads it. Each file is cut into parts, and each part is a zlib
// stream that Setup writes under {tmp}. The script puts them together, going by two calls in the parts' entries:
//   before_install('MD5 of the file', 'name', parts)              on a file's first part
//   after_install('MD5 of the part', packed size, inflated size)  on every part
import type { Pacer } from '../../core/pace'
import { parseCall } from '../../script/calls'
import type { RecordOf } from './fields'
import type { FILE } from './records'
import type { Location, SetupData } from './setup-data'

type FileRecord = RecordOf<typeof FILE>

export interface Part {
  location: Location
  /** Once it is inflated. */
  size: number
}

export interface GalaxyFile {
  destination: string
  md5: string
  size: number
  parts: Part[]
  /** Why it cannot be put together. The installer's other files can still be read. */
  fault?: string
}

/** The three arguments of a call of `name`, if it has the shape of GOG's. Redistributables have functions of their own. */
function argumentsOf(text: string, name: string): [md5: string, second: string, count: number] | undefined {
  const call = text === '' ? undefined : parseCall(text)
  if (call?.name !== name && call?.name !== `${name}_dependency`) return undefined
  const [md5 = '', second = '', count = ''] = call.args
  return /^\d{1,15}$/.test(count) ? [md5, second, Number(count)] : undefined
}

/** A name is relative to the game's folder, unless it starts with a constant. */
const destinationOf = (name: string): string =>
  /^\{[a-z]+\d*\}[\\/]/.test(name) ? name : `{app}\\${name.replaceAll('{', '{{')}`

const isMd5 = (text: string): boolean => /^[0-9a-f]{32}$/i.test(text)

/** GOG's functions are told by their arguments, since any script may have others of these names. */
function startsFile({ beforeInstall, afterInstall }: FileRecord): boolean {
  return isMd5(argumentsOf(beforeInstall, 'before_install')?.[0] ?? '') && !!argumentsOf(afterInstall, 'after_install')
}

/** The file that each part belongs to. It is empty for any other installer. */
export async function findGalaxyFiles(data: SetupData, pacer: Pacer): Promise<Map<FileRecord, GalaxyFile>> {
  const fileOf = new Map<FileRecord, GalaxyFile>()
  let isGalaxy = false
  await pacer.each(data.files, (record) => void (isGalaxy ||= startsFile(record)))
  if (!isGalaxy) return fileOf

  let file: GalaxyFile | undefined
  let missing = 0
  function endFile(): void {
    if (file && missing > 0) file.fault ??= `it lacks ${missing} of its parts`
  }

  await pacer.each(data.files, (record) => {
    const start = argumentsOf(record.beforeInstall, 'before_install')
    const part = argumentsOf(record.afterInstall, 'after_install')
    if (!start && !part) return
    if (start || !file || missing === 0) {
      endFile()
      const [md5 = '', name, count = 1] = start ?? []
      file = { destination: name ? destinationOf(name) : record.destination, md5, size: 0, parts: [] }
      if (!isMd5(md5)) file.fault = start ? 'its MD5 is malformed' : 'it is a part that belongs to no file'
      missing = Math.max(count, 1)
    }
    fileOf.set(record, file)
    const location = data.locations[record.location]
    if (!part || !location) return
    const [, packedSize, size] = part
    missing--
    file.size += size
    file.parts.push({ location, size })
    if (Number(packedSize) !== location.size || (location.size === 0 && size > 0)) {
      file.fault ??= 'one of its parts does not have the size that is stated'
    }
  })
  endFile()
  return fileOf
}
