// An input is a whole installer, but for the code of its program. The NSIS header has no checksum of its own.
import { exerciseArchive } from './archive'
import type { ParserTarget } from './target'

const { compileNsis } = require('../../test/support/nsis') as {
  compileNsis(makensis: string, folder: string, files: object, options: object): Buffer
}
const { buildVersionedPe } = require('../../test/support/pe') as { buildVersionedPe(options: object): Buffer }
const { archiveOf } = require('../../test/sevenzip/writer') as { archiveOf(files: object[]): Buffer }

const ALIGNMENT = 512
const small = buildVersionedPe({ fileVersion: '1.0.0.0' })
const program = Buffer.concat([small], Math.ceil(small.length / ALIGNMENT) * ALIGNMENT)
const holding = (text: string): Buffer => archiveOf([{ name: 'a', data: Buffer.from(text) }])

const ELECTRON = { '$PLUGINSDIR\\app-arm64.7z': holding('arm'), 'app-64.7z': holding('x64'), 'own.txt': 'text' }
const PLAIN = { 'a.7z': holding('a'), 'b.7z': holding('b') }
const STYLES: [files: object, settings: string[]][] = [
  [ELECTRON, ['SetCompress off']],
  [ELECTRON, ['SetCompress off', 'Unicode false']],
  [PLAIN, ['SetCompress off']],
  [ELECTRON, ['SetCompressor zlib']],
  [ELECTRON, ['SetCompressor lzma']],
  [ELECTRON, ['SetCompressor bzip2']],
]

export const target: ParserTarget = {
  words: ['app-32.7z', 'app-64.zip'],
  seeds: (folder) =>
    STYLES.map(([files, settings]) => {
      const exe = compileNsis('makensis', folder, files, { settings })
      return exe.subarray(exe.lastIndexOf('NullsoftInst') - 8)
    }),
  run: (input) => exerciseArchive(Buffer.concat([program, input])),
}
