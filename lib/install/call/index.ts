export * from './names'
export * from './results'
export * from './settings'
