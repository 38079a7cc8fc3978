// The file layer. All code that changes files, or decides how to, goes through it.
export * from './in-use'
export * from './operations'
export * from './paths'
export * from './plain-fs'
export * from './wildcard'
