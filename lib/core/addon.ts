import { join } from 'node:path'

let addon: unknown

/** Loads the addon on first use. Each subject names the functions that it calls in `Binding`. */
export function loadAddon<Binding>(): Binding {
  addon ??= (require('node-gyp-build') as (root: string) => unknown)(join(__dirname, '..', '..'))
  return addon as Binding
}
