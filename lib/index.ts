export { InnoNativeError, type ErrorCode } from './core/errors'
export type { AbortOptions, Progress, WorkOptions } from './core/options'
export { compareVersions, getFileVersion } from './system/pe/file-version'
export type { FileVersion } from './system/pe/version-resource'
