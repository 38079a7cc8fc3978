// The parts of a path. These only look at its text.
import { onWindows } from '../../../core'
import { macro, str, type Entries } from './entries'

/** To the compiler only `\` separates. Off Windows `/` does too in a path from the root, as `SourcePath` is. */
const isPosix = (path: string): boolean => !onWindows && path.startsWith('/')

const lastSeparator = (path: string): number =>
  Math.max(path.lastIndexOf('\\'), isPosix(path) ? path.lastIndexOf('/') : -1)

const endsInSeparator = (path: string): boolean => path !== '' && lastSeparator(path) === path.length - 1
const isRoot = (path: string): boolean => /^.:\\$/s.test(path) || (isPosix(path) && path.length === 1)
const removeSeparator = (path: string): string => (endsInSeparator(path) && !isRoot(path) ? path.slice(0, -1) : path)

const folderOf = (path: string): string => removeSeparator(path.slice(0, lastSeparator(path) + 1))

const withoutExtension = (path: string): string => (path.includes('.') ? path.slice(0, path.lastIndexOf('.')) : path)

export const PATH_ENTRIES: Entries = {
  ExtractFilePath: macro([str('PathName')], (_, path: string) => folderOf(path)),
  ExtractFileDir: macro([str('PathName')], (_, path: string) => removeSeparator(folderOf(path))),
  ExtractFileName: macro([str('PathName')], (_, path: string) => path.slice(lastSeparator(path) + 1)),
  ExtractFileExt: macro([str('PathName')], (_, path: string) => path.slice(path.lastIndexOf('.') + 1)),
  ChangeFileExt: macro(
    [str('FileName'), str('NewExt')],
    (_, path: string, to: string) => `${withoutExtension(path)}.${to}`,
  ),
  RemoveFileExt: macro([str('FileName')], (_, path: string) => withoutExtension(path)),
  AddBackslash: macro([str('S')], (_, path: string) => (endsInSeparator(path) ? path : `${path}\\`)),
  RemoveBackslash: macro([str('S')], (_, path: string) => removeSeparator(path)),
}
