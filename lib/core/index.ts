// For code that loads on first use. What `require('inno-native')` itself loads names single modules, to stay quick.
export * from './addon'
export * from './errors'
export * from './job'
export * from './options'
export * from './pace'
export * from './platform'
export * from './seam'
export * from './validate'
