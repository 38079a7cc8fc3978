import { InnoNativeError, type ErrorCode } from '../../core/errors'
import { overLimit } from '../../core/limits'
import { Pacer } from '../../core/pace'
import type { ReadContext } from '../shared/container'

/** One call's options, and the archive's path for its errors. */
export class Reading {
  readonly pacer: Pacer

  constructor(
    readonly context: ReadContext,
    readonly path: string | undefined,
  ) {
    this.pacer = new Pacer(context.signal)
  }

  error(code: ErrorCode, message: string, cause?: unknown): InnoNativeError {
    return new InnoNativeError(code, message, { operation: this.context.operation, path: this.path, cause })
  }

  corrupt(fault: string): InnoNativeError {
    return this.error('ERR_CORRUPT_DATA', `The 7z header ${fault}`)
  }

  unsupported(feature: string): InnoNativeError {
    return this.error('ERR_UNSUPPORTED', `The 7z archive uses ${feature}, which is not supported`)
  }

  overLimit(option: 'maxEntries' | 'memoryLimit', what: string): InnoNativeError {
    const message = `The 7z archive has ${what}, more than the option "${option}" (${this.context[option]}) allows`
    return overLimit({ operation: this.context.operation, path: this.path }, option, message)
  }
}
