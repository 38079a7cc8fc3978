// The numbers that a caller may give as `codePage`. `codePage` in encodings.ts decodes and encodes each of them.
import { checkOneOf } from '../core/validate'

export const DOUBLE_BYTE_CODE_PAGES = [932, 936, 949, 950]

/** Those that Windows can have as its ANSI one, in which programs wrote text files. */
export const ANSI_CODE_PAGES = [
  874,
  ...DOUBLE_BYTE_CODE_PAGES,
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258],
  65001,
]

/** Those of DOS, which Windows can have as its OEM one. In East Asia that is the ANSI one. */
export const DOS_CODE_PAGES = [437, 720, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869]

export const checkAnsiCodePage = (value: unknown, name: string): number => checkOneOf(value, name, ANSI_CODE_PAGES)

export const checkCodePage = (value: unknown, name: string): number =>
  checkOneOf(value, name, [...DOS_CODE_PAGES, ...ANSI_CODE_PAGES])
