#include "system/win32/os_info.h"

#include <array>
#include <tuple>

#include "platform/os_error.h"
#include "system/win32/acting.h"
#include "system/win32/system_library.h"
#include "system/win32/tokens.h"

namespace inno::win32 {
namespace {

uint32_t nativeMachine() {
  // GetNativeSystemInfo tells an emulated process on ARM64 that it runs on x64. This is from Windows 10 1709.
  static auto* const machines =
      systemFunction<BOOL WINAPI(HANDLE, USHORT*, USHORT*)>(L"kernel32.dll", "IsWow64Process2");
  USHORT process = 0;
  USHORT native = 0;
  if (machines != nullptr && machines(GetCurrentProcess(), &process, &native)) return native;
  SYSTEM_INFO info{};
  GetNativeSystemInfo(&info);
  return info.wProcessorArchitecture == PROCESSOR_ARCHITECTURE_AMD64 ? IMAGE_FILE_MACHINE_AMD64
                                                                     : IMAGE_FILE_MACHINE_I386;
}

}  // namespace

WindowsVersion windowsVersion() {
  static auto* const reported = systemFunction<LONG NTAPI(OSVERSIONINFOW*)>(L"ntdll.dll", "RtlGetVersion");
  static auto* const builtIn =
      systemFunction<void NTAPI(DWORD*, DWORD*, DWORD*)>(L"ntdll.dll", "RtlGetNtVersionNumbers");
  OSVERSIONINFOW info{};
  info.dwOSVersionInfoSize = sizeof info;
  reported(&info);
  std::tuple version(info.dwMajorVersion, info.dwMinorVersion, info.dwBuildNumber);
  // Compatibility mode lowers the first answer, and ntdll's own number can trail a feature update: the higher is true.
  if (builtIn != nullptr) {
    DWORD major = 0;
    DWORD minor = 0;
    DWORD build = 0;
    builtIn(&major, &minor, &build);
    build &= 0xFFFF;  // the top bits tell the kind of build
    if (std::tuple(major, minor, build) > version) version = {major, minor, build};
  }
  return {std::get<0>(version), std::get<1>(version), std::get<2>(version), nativeMachine()};
}

bool isElevated() {
  alignas(SID) std::array<BYTE, SECURITY_MAX_SID_SIZE> administrators{};
  DWORD size = sizeof administrators;
  BOOL isMember = FALSE;
  if (!CreateWellKnownSid(WinBuiltinAdministratorsSid, nullptr, administrators.data(), &size) ||
      !CheckTokenMembership(nullptr, administrators.data(), &isMember)) {
    platform::throwLastError("check for administrator rights", {});
  }
  return isMember != FALSE;
}

std::string userSid() {
  std::string acting = actingSid();
  if (!acting.empty()) return acting;
  return userOfToken(processToken().get());
}

uint16_t userLanguageId(bool ofMenus) { return ofMenus ? GetUserDefaultUILanguage() : GetUserDefaultLangID(); }

}  // namespace inno::win32
