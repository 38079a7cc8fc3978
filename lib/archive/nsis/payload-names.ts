// Which of an installer's files are its application, each for one architecture. Only their names tell.
import type { Architecture } from '../shared/types'
import type { NsisFile } from './files'

const ELECTRON_BUILDER = /^app-(32|64|arm64)\.(7z|zip)$/i
const ARCHIVE = /\.(7z|zip)$/i
const ENDINGS: [Architecture, RegExp][] = [
  ['arm64', /[-_.](arm64|aarch64)\.(7z|zip)$/i],
  ['x64', /[-_.](x86[-_]64|x64|amd64|win64|64)\.(7z|zip)$/i],
  ['ia32', /[-_.](x86|ia32|i[36]86|win32|32)\.(7z|zip)$/i],
]

function split({ name }: NsisFile): { stem: string; architecture: Architecture } | undefined {
  const [architecture, ending] = ENDINGS.find(([, pattern]) => pattern.test(name)) ?? []
  return architecture && { stem: name.replace(ending!, '').toLowerCase(), architecture }
}

/**
 * Under other names than electron-builder's, the first archive must be one of several that differ in their endings.
 * A single one may be a helper beside the application.
 */
export function findPayloads(files: NsisFile[]): Map<NsisFile, Architecture> {
  const archives = files.filter(({ name }) => ARCHIVE.test(name))
  const usual = archives.find(({ name }) => ELECTRON_BUILDER.test(name))
  const model = usual ?? archives[0]
  const stem = model && split(model)?.stem
  const payloads = new Map<NsisFile, Architecture>()
  for (const file of archives) {
    const parts = split(file)
    if (parts && parts.stem === stem) payloads.set(file, parts.architecture)
  }
  return usual || new Set(payloads.values()).size > 1 ? payloads : new Map()
}
