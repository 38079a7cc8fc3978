#include "win32/system_library.h"

namespace inno::win32 {

AnyFunction findSystemFunction(const wchar_t* library, const char* name) {
  HMODULE loaded = LoadLibraryExW(library, nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
  return loaded == nullptr ? nullptr : reinterpret_cast<AnyFunction>(GetProcAddress(loaded, name));
}

}  // namespace inno::win32
