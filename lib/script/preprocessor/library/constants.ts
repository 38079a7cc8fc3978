import { MAX_INT, MIN_INT, TYPES, type Value } from '../state/values'
import { FIND } from './script'
import { ROOT_KEYS, VIEW_64 } from './system'

const numbered = (prefix: string, numbers: Record<string, number | bigint>): Record<string, bigint> =>
  Object.fromEntries(Object.entries(numbers).map(([name, number]) => [prefix + name, BigInt(number)]))

/** They are ordinary variables, which a script may define anew. */
export const CONSTANTS: Record<string, Value> = {
  _BUILTINS_ISS_: null,
  NULL: null,
  void: null,
  NewLine: '\n',
  Tab: '\t',
  ...numbered('', { True: 1, Yes: 1, False: 0, No: 0, MaxInt: MAX_INT, MinInt: MIN_INT }),
  ...numbered('TYPE_', TYPES),
  ...numbered('FIND_', FIND),
  ...numbered('fa', {
    ReadOnly: 1,
    Hidden: 2,
    SysFile: 4,
    VolumeID: 8,
    Directory: 16,
    Archive: 32,
    AnyFile: 63,
    SymLink: 64,
  }),
  ...numbered('SW_', { HIDE: 0, NORMAL: 1, MAXIMIZE: 3, SHOW: 5, MINIMIZE: 6, RESTORE: 9, MAX: 10 }),
  ...numbered('SW_SHOW', { NORMAL: 1, MINIMIZED: 2, MAXIMIZED: 3, NOACTIVATE: 4, MINNOACTIVE: 7, NA: 8, DEFAULT: 10 }),
  ...Object.fromEntries(
    ROOT_KEYS.flatMap(({ short, long, handle }) => [
      [short, handle],
      [long, handle],
      [`${short}64`, handle | VIEW_64],
      [`${long}_64`, handle | VIEW_64],
    ]),
  ),
  // COMPANY_NAME is 'CompanyName', and so on.
  ...Object.fromEntries(
    'Company_Name File_Description File_Version Internal_Name Legal_Copyright Original_Filename Product_Name Product_Version'
      .split(' ')
      .map((name) => [name, name.replace('_', '')]),
  ),
}
