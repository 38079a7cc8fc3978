import { onWindows } from '../core/platform'
import { ANSI_CODE_PAGES, DOS_CODE_PAGES } from '../text/code-pages'
import { readRegistryText } from './registry-access'

const CODE_PAGE_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage'

/** This machine's ANSI or OEM code page. Only Windows has them. */
export function systemCodePage(which: 'ACP' | 'OEMCP'): number | undefined {
  const number = onWindows ? Number(readRegistryText(CODE_PAGE_KEY, which)) : NaN
  return ANSI_CODE_PAGES.includes(number) || DOS_CODE_PAGES.includes(number) ? number : undefined
}
