export * from './results'
export * from './settings'
