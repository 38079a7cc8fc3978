#include "system/win32/system_library.h"

#include <initializer_list>

#include "system/win32/os_info.h"

namespace inno::win32 {
namespace {

HMODULE loadFromSystem32(const wchar_t* library) {
  return LoadLibraryExW(library, nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
}

// No Windows has all of them.
bool preload(std::initializer_list<const wchar_t*> libraries) {
  if (!isElevated()) return false;
  for (const wchar_t* library : libraries) loadFromSystem32(library);
  return true;
}

}  // namespace

AnyFunction findSystemFunction(const wchar_t* library, const char* name) {
  HMODULE loaded = loadFromSystem32(library);
  return loaded == nullptr ? nullptr : reinterpret_cast<AnyFunction>(GetProcAddress(loaded, name));
}

void preloadForFolders() {
  [[maybe_unused]] static const bool once =
      preload({L"cryptbase.dll", L"sspicli.dll", L"profapi.dll", L"wldp.dll", L"windows.storage.dll"});
}

void preloadForShell() {
  preloadForFolders();
  [[maybe_unused]] static const bool once =
      preload({L"apphelp.dll", L"cscapi.dll", L"edputil.dll", L"iertutil.dll", L"linkinfo.dll", L"mpr.dll",
               L"netutils.dll", L"ntmarta.dll", L"ntshrui.dll", L"propsys.dll", L"srvcli.dll", L"urlmon.dll",
               L"userenv.dll", L"uxtheme.dll", L"version.dll"});
}

}  // namespace inno::win32
