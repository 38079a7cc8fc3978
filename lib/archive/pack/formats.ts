import type { PackFormat } from './types'

const endings: Record<PackFormat, RegExp> = {
  '7z': /\.7z$/i,
  'tar.xz': /\.(tar\.xz|txz)$/i,
  'tar.gz': /\.(tar\.gz|tgz)$/i,
  tar: /\.tar$/i,
  zip: /\.zip$/i,
}

export const packFormats = Object.keys(endings) as PackFormat[]

export const formatByName = (path: string): PackFormat | undefined =>
  packFormats.find((format) => endings[format].test(path))
