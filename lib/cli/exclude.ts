import { exclusionMatcher } from '../files/wildcard'
import type { Arguments, Option } from './command'

export const excludeOption: Record<string, Option> = {
  exclude: { value: 'PATTERNS', help: 'leave out what matches, such as "*.pdb,/docs"; may be repeated' },
}

/** The filter for `--exclude`, if that is given. */
export function exclusionFilter(args: Arguments): ((entry: { path: string }) => boolean) | undefined {
  if (!args.has('exclude')) return undefined
  const isExcluded = exclusionMatcher(args.list('exclude'))
  return ({ path }) => !isExcluded(path)
}
