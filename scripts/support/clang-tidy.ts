import { execFile } from 'node:child_process'
import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { configureVariant, nativeSources } from './build'
import { installPackages } from './debian'
import { capture, root, ScriptError } from './process'

const commonFlags = [
  '-std=c++20',
  '-Inative',
  '-isystemnode_modules/node-addon-api',
  '-isystemnode_modules/node-api-headers/include',
  '-DNAPI_VERSION=8',
  '-DNAPI_CPP_EXCEPTIONS',
]

/** clang does not find the C++ library of Debian's mingw by itself. */
function windowsFlags(): string[] {
  const generated = join(configureVariant('win32-x64'), 'generated')
  const gcc = dirname(capture('x86_64-w64-mingw32-g++-posix', ['-print-libgcc-file-name']))
  const includes = [join(gcc, 'include/c++'), join(gcc, 'include/c++/x86_64-w64-mingw32'), generated]
  return ['--target=x86_64-w64-mingw32', '-nostdinc++', ...includes.map((folder) => `-isystem${folder}`)]
}

/** Checks every source once: those that only Windows builds as Windows code, and the rest as Linux code. */
export async function clangTidy(): Promise<void> {
  installPackages('lint')
  const posix = nativeSources('posix')
  const windows = windowsFlags()
  const queue = [...new Set([...posix, ...nativeSources('win32')])]
  const failed: string[] = []
  const work = async (): Promise<void> => {
    for (let file; (file = queue.shift());) {
      const args = ['--quiet', file, '--', ...commonFlags, ...(posix.includes(file) ? [] : windows)]
      try {
        await promisify(execFile)('clang-tidy', args, { cwd: root, maxBuffer: 1 << 26 })
      } catch (error) {
        console.error((error as { stdout?: string }).stdout || (error as Error).message)
        failed.push(file)
      }
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work))
  if (failed.length > 0) throw new ScriptError(`clang-tidy found faults in ${failed.join(', ')}`)
}
