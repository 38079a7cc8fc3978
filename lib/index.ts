export { InnoNativeError, type ErrorCode } from './core/errors'
export type { AbortOptions, Progress, WorkOptions } from './core/options'
