#include "install/win32/services.h"

#include "platform/os_error.h"
#include "platform/win32/status.h"
#include "win32/com.h"
#include "win32/system_library.h"

#include <oleauto.h>
#include <winioctl.h>

namespace inno::install {
namespace {

using namespace platform;
using win32::checkResult;

template <typename Function>
Function* required(const wchar_t* library, const char* name) {
  Function* function = win32::systemFunction<Function>(library, name);
  if (function == nullptr) throw osError(ERROR_CALL_NOT_IMPLEMENTED, "call", name);
  return function;
}

void load(const TypeLibrary& library, win32::ComPtr<ITypeLib>& loaded) {
  const auto loadTypeLib = required<decltype(LoadTypeLibEx)>(L"oleaut32.dll", "LoadTypeLibEx");
  checkResult(loadTypeLib(toWide(library.contents).c_str(), REGKIND_NONE, loaded.out()), "load the type library",
              library.path);
}

}  // namespace

bool isProtectedSystemFile(const std::string& path) {
  // sfc.dll only forwards to this library, which Windows would then look for in the usual places.
  static const auto isProtected =
      win32::systemFunction<BOOL WINAPI(HANDLE, LPCWSTR)>(L"sfc_os.dll", "SfcIsFileProtected");
  return isProtected != nullptr && isProtected(nullptr, toWide(path).c_str()) != FALSE;
}

void setNtfsCompression(const std::string& path, bool compressed) {
  const Handle item = openItem(path, GENERIC_READ | GENERIC_WRITE, FILE_FLAG_BACKUP_SEMANTICS);
  USHORT format = compressed ? COMPRESSION_FORMAT_DEFAULT : COMPRESSION_FORMAT_NONE;
  DWORD size = 0;
  if (!item ||
      !DeviceIoControl(item.get(), FSCTL_SET_COMPRESSION, &format, sizeof format, nullptr, 0, &size, nullptr)) {
    throwLastError("set the compression of", path);
  }
}

bool setFontLoaded(const std::string& path, bool loaded) {
  const auto call = required<int WINAPI(LPCWSTR)>(L"gdi32.dll", loaded ? "AddFontResourceW" : "RemoveFontResourceW");
  return call(toWide(path).c_str()) != 0;
}

void announceFontChange() {
  required<decltype(SendNotifyMessageW)>(L"user32.dll", "SendNotifyMessageW")(HWND_BROADCAST, WM_FONTCHANGE, 0, 0);
}

void registerTypeLibrary(const TypeLibrary& library) {
  win32::preloadForShell();
  const win32::ComApartment apartment;
  win32::ComPtr<ITypeLib> loaded;
  load(library, loaded);
  const auto call = required<decltype(RegisterTypeLib)>(L"oleaut32.dll",
                                                        library.perUser ? "RegisterTypeLibForUser" : "RegisterTypeLib");
  checkResult(call(loaded.get(), toWide(library.path).data(), nullptr), "register the type library", library.path);
}

void unregisterTypeLibrary(const TypeLibrary& library) {
  win32::preloadForShell();
  const win32::ComApartment apartment;
  win32::ComPtr<ITypeLib> loaded;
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

void flushKey(const win32::KeyPath& key) {
  HKEY handle = nullptr;
  if (RegOpenKeyExW(key.root, key.subkey.c_str(), 0, KEY_QUERY_VALUE | key.view, &handle) != ERROR_SUCCESS) return;
  const LSTATUS status = RegFlushKey(handle);
  // A root opens as its predefined handle, which other threads share.
  if (handle != key.root) RegCloseKey(handle);
  if (status != ERROR_SUCCESS) throw osError(static_cast<uint32_t>(status), "flush the key", fromWide(key.name));
}

}  // namespace inno::install
