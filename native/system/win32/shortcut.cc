#include "system/win32/shortcut.h"

#include "system/win32/com.h"
#include "system/win32/system_library.h"

#include <propsys.h>
#include <shlobj.h>

namespace inno::win32 {
namespace {

using platform::toWide;

// The System.AppUserModel properties share one format id. mingw-w64 declares only some of them.
constexpr GUID kAppUserModel = {0x9F4C2855, 0x9F79, 0x4B39, {0xA8, 0xD0, 0xE1, 0xD4, 0x2D, 0xE1, 0xD5, 0xF3}};
enum Property : DWORD {
  kId = 5,
  kExcludeFromShowInNewInstall = 8,
  kPreventPinning = 9,
  kStartPinOption = 12,
  kToastActivatorClsid = 26
};
constexpr ULONG kNoPinOnInstall = 1;

class Builder {
 public:
  explicit Builder(const Shortcut& shortcut) : shortcut_(shortcut) {
    check(CoCreateInstance(CLSID_ShellLink, nullptr, CLSCTX_INPROC_SERVER, IID_PPV_ARGS(link_.out())));
  }

  void setFields() {
    check(link_->SetPath(toWide(shortcut_.target).c_str()));
    if (!shortcut_.arguments.empty()) check(link_->SetArguments(toWide(shortcut_.arguments).c_str()));
    if (!shortcut_.workingDirectory.empty()) {
      check(link_->SetWorkingDirectory(toWide(shortcut_.workingDirectory).c_str()));
    }
    if (!shortcut_.icon.empty()) check(link_->SetIconLocation(toWide(shortcut_.icon).c_str(), shortcut_.iconIndex));
    if (!shortcut_.description.empty()) check(link_->SetDescription(toWide(shortcut_.description).c_str()));
    check(link_->SetHotkey(shortcut_.hotkey));
    check(link_->SetShowCmd(shortcut_.show));
  }

  void setProperties() {
    if (!shortcut_.preventPinning && !shortcut_.excludeFromShowInNewInstall && shortcut_.appUserModelId.empty() &&
        shortcut_.toastActivatorClsid.empty()) {
      return;
    }
    ComPtr<IPropertyStore> store;
    check(link_->QueryInterface(IID_PPV_ARGS(store.out())));
    PROPVARIANT value{};
    const auto set = [&](Property property) { check(store->SetValue(PROPERTYKEY{kAppUserModel, property}, value)); };
    // These must be set before the id.
    value.vt = VT_BOOL;
    value.boolVal = VARIANT_TRUE;
    if (shortcut_.preventPinning) set(kPreventPinning);
    if (shortcut_.excludeFromShowInNewInstall) {
      set(kExcludeFromShowInNewInstall);
      value.vt = VT_UI4;
      value.ulVal = kNoPinOnInstall;
      set(kStartPinOption);
    }
    if (std::wstring id = toWide(shortcut_.appUserModelId); !id.empty()) {
      value.vt = VT_LPWSTR;
      value.pwszVal = id.data();
      set(kId);
    }
    if (!shortcut_.toastActivatorClsid.empty()) {
      GUID activator = parseGuid(shortcut_.toastActivatorClsid);
      value.vt = VT_CLSID;
      value.puuid = &activator;
      set(kToastActivatorClsid);
    }
    check(store->Commit());
  }

  Bytes save() {
    ComPtr<IPersistStream> persist;
    ComPtr<IStream> stream;
    check(link_->QueryInterface(IID_PPV_ARGS(persist.out())));
    check(CreateStreamOnHGlobal(nullptr, TRUE, stream.out()));
    check(persist->Save(stream.get(), TRUE));
    ULARGE_INTEGER size{};
    check(stream->Seek({}, STREAM_SEEK_END, &size));
    check(stream->Seek({}, STREAM_SEEK_SET, nullptr));
    Bytes bytes(size.LowPart);
    check(stream->Read(bytes.data(), size.LowPart, nullptr));
    return bytes;
  }

 private:
  void check(HRESULT result) const { checkResult(result, "make a shortcut to", shortcut_.target); }

  const Shortcut& shortcut_;
  ComPtr<IShellLinkW> link_;
};

}  // namespace

Bytes buildShortcut(const Shortcut& shortcut) {
  const platform::NoErrorDialogs quiet;
  preloadForShell();
  const ComApartment apartment;
  Builder builder(shortcut);
  builder.setFields();
  builder.setProperties();
  return builder.save();
}

}  // namespace inno::win32
