#include "system/win32/registration.h"

#include "platform/os_error.h"
#include "system/win32/com.h"
#include "system/win32/system_library.h"

#include <oleauto.h>

namespace inno::win32 {
namespace {

using namespace platform;

template <typename Function>
Function* required(const wchar_t* library, const char* name) {
  Function* function = systemFunction<Function>(library, name);
  if (function == nullptr) throw osError(ERROR_CALL_NOT_IMPLEMENTED, "call", name);
  return function;
}

void load(const TypeLibrary& library, ComPtr<ITypeLib>& loaded) {
  const auto loadTypeLib = required<decltype(LoadTypeLibEx)>(L"oleaut32.dll", "LoadTypeLibEx");
  checkResult(loadTypeLib(toWide(library.contents).c_str(), REGKIND_NONE, loaded.out()), "load the type library",
              library.path);
}

}  // namespace

bool setFontLoaded(const std::string& path, bool loaded) {
  const auto call = required<int WINAPI(LPCWSTR)>(L"gdi32.dll", loaded ? "AddFontResourceW" : "RemoveFontResourceW");
  return call(toWide(path).c_str()) != 0;
}

void announceFontChange() {
  required<decltype(SendNotifyMessageW)>(L"user32.dll", "SendNotifyMessageW")(HWND_BROADCAST, WM_FONTCHANGE, 0, 0);
}

void registerTypeLibrary(const TypeLibrary& library) {
  preloadForShell();
  const ComApartment apartment;
  ComPtr<ITypeLib> loaded;
  load(library, loaded);
  const auto call = required<decltype(RegisterTypeLib)>(L"oleaut32.dll",
                                                        library.perUser ? "RegisterTypeLibForUser" : "RegisterTypeLib");
  checkResult(call(loaded.get(), toWide(library.path).data(), nullptr), "register the type library", library.path);
}

void unregisterTypeLibrary(const TypeLibrary& library) {
  preloadForShell();
  const ComApartment apartment;
  ComPtr<ITypeLib> loaded;
  load(library, loaded);
  const auto call = required<decltype(UnRegisterTypeLib)>(
      L"oleaut32.dll", library.perUser ? "UnRegisterTypeLibForUser" : "UnRegisterTypeLib");
  TLIBATTR* attributes = nullptr;
  checkResult(loaded->GetLibAttr(&attributes), "read the type library", library.path);
  const HRESULT result =
      call(attributes->guid, attributes->wMajorVerNum, attributes->wMinorVerNum, attributes->lcid, attributes->syskind);
  loaded->ReleaseTLibAttr(attributes);
  checkResult(result, "unregister the type library", library.path);
}

}  // namespace inno::win32
