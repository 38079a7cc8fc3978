import { codePage } from '../../text/encodings'

/**
 * Loads all that the package would load on first use. Call it before acting as a user: Node would then read the files as
 * that user, who may have no right to, and who can give the drive letters a meaning of their own.
 */
export function loadLazyModules(): void {
  require('../../archive/inno')
  require('../../archive/inno/describe')
  require('../../archive/nsis')
  require('../../archive/open')
  require('../../archive/pack')
  require('../../archive/pack/gzip')
  require('../../archive/pack/sevenzip')
  require('../../archive/pack/tar')
  require('../../archive/pack/zip')
  require('../../archive/sevenzip')
  require('../../archive/zip')
  require('../../codec/compress-stream')
  require('../../codec/decompress')
  require('../../codec/decompress-stream')
  require('../../codec/zstd')
  require('../../codec/zstd-frames')
  require('../../download/download')
  require('../../download/undici-client')
  require('../../hash/parse')
  require('../../hash/relocation')
  require('../../hash/tree-index')
  require('../../script/reader')
  require('../../system/broadcast')
  require('../../system/close-applications')
  require('../../system/drives')
  require('../../system/environment')
  require('../../system/installed-programs')
  require('../../system/mutex')
  require('../../system/pe/version-resource')
  require('../../system/registry')
  require('../../system/relaunch')
  require('../../system/replace-file')
  require('../../system/services')
  require('../../system/shortcut')
  // One for all the single-byte code pages, and the four that have tables of their own.
  for (const number of [1252, 932, 936, 949, 950]) codePage(number).encode('é', true)
}

/** Likewise, for a plan with downloads. It takes too long to be done for every call. */
export function loadDownloadLibrary(): void {
  const { loadUndici } = require('../../download/undici-client') as typeof import('../../download/undici-client')
  loadUndici()
}
