#include "system/win32/shortcut.h"

#include <vector>

#include "platform/file.h"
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

// A string in a .lnk file has a 16-bit length. A shortcut has five, and little else.
constexpr int kTextCapacity = 1 << 16;
constexpr size_t kLargestShortcut = size_t{1} << 20;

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

// The shell's own loading takes no long path, and does not tell a file that is denied from one that is no shortcut.
Bytes readStart(const std::string& path) {
  const platform::File file = platform::File::openForReading(path);
  Bytes bytes(atMost(file.status().size, kLargestShortcut));
  size_t filled = 0;
  while (const size_t size = file.readAt(filled, MutableBytes(bytes).subspan(filled))) filled += size;
  bytes.resize(filled);
  return bytes;
}

std::optional<ShortcutCommand> parse(const Bytes& bytes, const std::string& path) {
  const auto check = [&](HRESULT result) { checkResult(result, "read the shortcut", path); };
  ComPtr<IStream> stream;
  check(CreateStreamOnHGlobal(nullptr, TRUE, stream.out()));
  check(stream->Write(bytes.data(), static_cast<ULONG>(bytes.size()), nullptr));
  check(stream->Seek({}, STREAM_SEEK_SET, nullptr));
  ComPtr<IShellLinkW> link;
  ComPtr<IPersistStream> persist;
  check(CoCreateInstance(CLSID_ShellLink, nullptr, CLSCTX_INPROC_SERVER, IID_PPV_ARGS(link.out())));
  check(link->QueryInterface(IID_PPV_ARGS(persist.out())));
  if (FAILED(persist->Load(stream.get()))) return std::nullopt;

  const auto textFrom = [&](auto get) {
    std::vector<wchar_t> text(kTextCapacity);
    check(get(text.data()));
    return platform::fromWide(text.data());
  };
  return ShortcutCommand{
      textFrom([&](wchar_t* text) { return link->GetPath(text, kTextCapacity, nullptr, SLGP_RAWPATH); }),
      textFrom([&](wchar_t* text) { return link->GetArguments(text, kTextCapacity); }),
      textFrom([&](wchar_t* text) { return link->GetWorkingDirectory(text, kTextCapacity); }),
  };
}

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

std::optional<ShortcutCommand> readShortcut(const std::string& path) {
  const platform::NoErrorDialogs quiet;
  const std::optional<platform::FileStatus> status = platform::statusOf(path, platform::Links::kFollow);
  if (!status || status->kind != platform::FileKind::kFile) return std::nullopt;
  const Bytes bytes = readStart(path);
  if (bytes.empty()) return std::nullopt;
  preloadForShell();
  const ComApartment apartment;
  return parse(bytes, path);
}

}  // namespace inno::win32
