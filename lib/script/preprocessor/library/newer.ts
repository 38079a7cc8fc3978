/** What Inno Setup has added after 6.4. They are not defined, so that `#ifdef` agrees with `Ver`. */
const NEWER_NAMES = new Set(
  [
    'Format Is64BitPEImage EmitLanguagesSection RemoveBackslashUnlessRoot SysPath ISCC_INVOKED __FILENAME__ __DIR__',
    'GetFileCompanyString GetFileCopyrightString GetFileDescriptionString GetFileOriginalFilenameString',
    'GetFileProductVersionString HKCR32 HKCU32 HKLM32 HKU32 HKCC32 HKEY_CLASSES_ROOT_32 HKEY_CURRENT_USER_32',
    'HKEY_LOCAL_MACHINE_32 HKEY_USERS_32 HKEY_CURRENT_CONFIG_32',
  ].flatMap((row) => row.toLowerCase().split(' ')),
)

export const isNewerName = (key: string): boolean => NEWER_NAMES.has(key)
