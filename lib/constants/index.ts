import { checkOptions, checkString } from '../core/validate'
import { checkConstantContext, contextNames, type ConstantContext } from './context'

export type { ConstantContext }

/**
 * Replaces Inno Setup's constants in `text`, such as `{autopf}` or `{reg:HKLM\Software\Vendor,Path|{app}}`, by Setup's
 * rules. A result is never expanded again, and no shell folder is created.
 *
 * Throws `ERR_BAD_CONSTANT` for a constant that is unknown, unclosed, malformed or without a value here; the error's
 * `position` is the index of its `{` in `text`. Throws `ERR_UNSUPPORTED_PLATFORM` for one that only has a meaning on
 * Windows, and the OS's code when a registry key or an INI file exists but cannot be read. An INI value that
 * needs another `codePage` is `ERR_CORRUPT_DATA`.
 */
export function expandConstant(text: string, context?: ConstantContext): string {
  const { expand } = require('./expand') as typeof import('./expand')
  checkString(text, 'text')
  const checked = checkConstantContext(checkOptions(context, contextNames, 'context'))
  return expand(text, checked, { operation: 'expandConstant' })
}
