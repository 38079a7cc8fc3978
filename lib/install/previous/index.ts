// What is installed already: in a folder, by an appId, or by other installations that share things with this one.
export * from './by-app-id'
export * from './in-folder'
export * from './inheritance'
export * from './receipts'
export * from './rivals'
