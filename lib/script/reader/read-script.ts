// The modules behind this load on first use, which keeps `require` quick.
import type { ReadScriptOptions } from '../options'
import type { SetupInfo } from '../setup-info'

export type { ReadScriptOptions }

/**
 * Reads an Inno Setup script (`.iss`), on every platform, and gives what `openArchive` would give as `setup` once the
 * script was compiled. It runs no program and writes no file. The script's source files need not exist.
 *
 * A mistake in the script is `ERR_CORRUPT_DATA`, with `path` and `line`. It can also fail with `ERR_UNSUPPORTED`,
 * `ERR_LIMIT_EXCEEDED` or an OS code such as `ENOENT`.
 */
export function readScript(path: string, options?: ReadScriptOptions): Promise<SetupInfo> {
  return (require('./index') as typeof import('./index')).readScript(path, options)
}
