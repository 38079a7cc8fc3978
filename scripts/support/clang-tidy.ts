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

/** The folders that CMakeLists.txt does not compile as one unit, so that their files may share private names. */
const KERNEL_FOLDERS = /^native\/(cipher|codec|hash|lzma)\//

/** Most of a file's time goes to the headers, so the files of a folder are checked together where they can be. */
function unitsOf(sources: string[]): string[][] {
  const units = new Map<string, string[]>()
  for (const file of sources) {
    const name = KERNEL_FOLDERS.test(file) ? file : dirname(file)
    units.set(name, [...(units.get(name) ?? []), file])
  }
  return [...units.values()]
}

/** Checks every source once: those that only Windows builds as Windows code, and the rest as Linux code. */
export async function clangTidy(): Promise<void> {
  installPackages('lint')
  const posix = nativeSources('posix')
  const windows = windowsFlags()
  // node-gyp finds a missing #include in the others. Nothing else here sees the Windows files one by one.
  const windowsOnly = nativeSources('win32').filter((file) => !posix.includes(file))
  const queue = [...unitsOf(posix), ...windowsOnly.map((file) => [file])]
  const failed: string[] = []
  const work = async (): Promise<void> => {
    for (let unit; (unit = queue.shift());) {
      const [file, ...others] = unit as [string, ...string[]]
      const flags = posix.includes(file) ? others.flatMap((other) => ['-include', other]) : windows
      const args = ['--quiet', file, '--', ...commonFlags, ...flags]
      try {
        await promisify(execFile)('clang-tidy', args, { cwd: root, maxBuffer: 1 << 26 })
      } catch (error) {
        console.error((error as { stdout?: string }).stdout || (error as Error).message)
        failed.push(others.length > 0 ? dirname(file) : file)
      }
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work))
  if (failed.length > 0) throw new ScriptError(`clang-tidy found faults in ${failed.join(', ')}`)
}
