/**
 * `node:fs` as Node has it. Electron's takes any .asar file for a folder, and app.asar is the very file that an update
 * replaces. The indirect `require` keeps bundlers from looking for Electron's module.
 */
export const plainFs: typeof import('node:fs') = process.versions.electron
  ? (require('node:module') as typeof import('node:module')).createRequire(process.execPath)('original-fs')
  : require('node:fs')
