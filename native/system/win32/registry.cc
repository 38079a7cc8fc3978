#include "system/win32/registry.h"

#include <algorithm>
#include <array>

#include "platform/os_error.h"
#include "system/win32/system_library.h"

namespace inno::win32 {
namespace {

constexpr size_t kLongestKeyName = 255;
constexpr size_t kLongestValueName = 32767;
constexpr size_t kUsualNameSize = 256;
constexpr size_t kUsualDataSize = 2048;
constexpr REGSAM kDeleteAccess = DELETE | KEY_QUERY_VALUE | KEY_ENUMERATE_SUB_KEYS;

// Another process may delete a key while we hold it open.
bool isMissing(LSTATUS status) {
  return status == ERROR_FILE_NOT_FOUND || status == ERROR_PATH_NOT_FOUND || status == ERROR_KEY_DELETED;
}

Error keyError(LSTATUS status, std::string_view action, const std::wstring& name) {
  return platform::osError(static_cast<uint32_t>(status), action, platform::fromWide(name));
}

// The size asked for is stale if the value is growing, and undefined for performance data.
void grow(Bytes& data, DWORD wanted) { data.resize(std::max<size_t>(wanted, data.size() * 2)); }

// Registry trees are at most 512 levels deep, which bounds the recursion.
void removeSubkeys(const Key& key) {
  for (const std::wstring& name : key.subkeys()) {
    if (const std::optional<Key> child = key.openChild(name, kDeleteAccess)) {
      removeSubkeys(*child);
      child->remove();
    }
  }
}

}  // namespace

KeyPath KeyPath::from(uint32_t rootIndex, std::wstring name, bool view32) {
  const std::array roots = {HKEY_CLASSES_ROOT, HKEY_CURRENT_USER,     HKEY_LOCAL_MACHINE,
                            HKEY_USERS,        HKEY_PERFORMANCE_DATA, HKEY_CURRENT_CONFIG};
  const size_t separator = name.find(L'\\');
  std::wstring subkey = separator == std::wstring::npos ? std::wstring() : name.substr(separator + 1);
  const REGSAM view = view32 ? KEY_WOW64_32KEY : KEY_WOW64_64KEY;
  return {roots.at(rootIndex), std::move(subkey), view, std::move(name)};
}

std::optional<Key> Key::open(const KeyPath& path, REGSAM access, DWORD options) {
  // Performance data has no keys: it is read through the predefined handle.
  if (path.root == HKEY_PERFORMANCE_DATA) {
    if (!path.subkey.empty()) return std::nullopt;
    return Key(path.root, path.view, path.name);
  }
  HKEY handle = nullptr;
  const LSTATUS status = RegOpenKeyExW(path.root, path.subkey.c_str(), options, access | path.view, &handle);
  if (isMissing(status)) return std::nullopt;
  if (status != ERROR_SUCCESS) throw keyError(status, "open the key", path.name);
  return Key(handle, path.view, path.name);
}

Key Key::create(const KeyPath& path, REGSAM access) {
  HKEY handle = nullptr;
  const LSTATUS status = RegCreateKeyExW(path.root, path.subkey.c_str(), 0, nullptr, REG_OPTION_NON_VOLATILE,
                                         access | path.view, nullptr, &handle, nullptr);
  if (status != ERROR_SUCCESS) throw keyError(status, "write to the key", path.name);
  return {handle, path.view, path.name};
}

Key::~Key() {
  // Opening a root may give back its predefined handle, which other threads share. Only performance data wants closing.
  const bool shared = handle_ == HKEY_CLASSES_ROOT || handle_ == HKEY_CURRENT_USER || handle_ == HKEY_LOCAL_MACHINE ||
                      handle_ == HKEY_USERS || handle_ == HKEY_CURRENT_CONFIG;
  if (handle_ != nullptr && !shared) RegCloseKey(handle_);
}

std::optional<Key> Key::openChild(const std::wstring& child, REGSAM access) const {
  const KeyPath path{handle_, child, view_, name_ + L'\\' + child};
  // The native API can make such a name. Win32 would cut it short and open a different key.
  if (child.find(L'\0') != std::wstring::npos) throw keyError(ERROR_INVALID_PARAMETER, "open the key", path.name);
  return open(path, access, REG_OPTION_OPEN_LINK);
}

std::optional<RegistryValue> Key::read(const std::wstring& name) const {
  RegistryValue value{REG_NONE, Bytes(kUsualDataSize)};
  for (;;) {
    auto size = static_cast<DWORD>(value.data.size());
    const LSTATUS status = RegQueryValueExW(handle_, name.c_str(), nullptr, &value.type, value.data.data(), &size);
    if (status == ERROR_SUCCESS) {
      value.data.resize(size);
      return value;
    }
    if (isMissing(status)) return std::nullopt;
    if (status != ERROR_MORE_DATA) throw failure(status, "read a value of");
    grow(value.data, size);
  }
}

void Key::write(const std::wstring& name, DWORD type, ByteView data) const {
  if (data.size() > MAXLONG) throw failure(ERROR_INVALID_PARAMETER, "write a value of");
  // RegSetValueExW looks just outside an unterminated string, and stores a terminator that it finds there.
  constexpr size_t kMargin = 2 * sizeof(wchar_t);
  Bytes padded(data.size() + 2 * kMargin, 0xFF);
  std::copy(data.begin(), data.end(), &padded[kMargin]);
  const LSTATUS status =
      RegSetValueExW(handle_, name.c_str(), 0, type, &padded[kMargin], static_cast<DWORD>(data.size()));
  if (status != ERROR_SUCCESS) throw failure(status, "write a value of");
}

bool Key::removeValue(const std::wstring& name) const {
  const LSTATUS status = RegDeleteValueW(handle_, name.c_str());
  if (status != ERROR_SUCCESS && !isMissing(status)) throw failure(status, "delete a value of");
  return status == ERROR_SUCCESS;
}

Key::Counts Key::counts() const {
  Counts counts;
  const LSTATUS status = RegQueryInfoKeyW(handle_, nullptr, nullptr, nullptr, &counts.subkeys, nullptr, nullptr,
                                          &counts.values, nullptr, nullptr, nullptr, nullptr);
  if (isMissing(status)) return {};
  if (status != ERROR_SUCCESS) throw failure(status, "examine the key");
  return counts;
}

void Key::forEachValue(const ValueVisitor& visit, DWORD count) const {
  if (count == 0) return;
  std::wstring name(kUsualNameSize, L'\0');
  Bytes data(kUsualDataSize);
  for (DWORD index = 0; index < count;) {
    auto length = static_cast<DWORD>(name.size());
    auto size = static_cast<DWORD>(data.size());
    DWORD type = REG_NONE;
    const LSTATUS status = RegEnumValueW(handle_, index, name.data(), &length, nullptr, &type, data.data(), &size);
    if (status == ERROR_SUCCESS) {
      visit({name.data(), length}, type, {data.data(), size});
      ++index;
    } else if (status == ERROR_NO_MORE_ITEMS || isMissing(status)) {
      return;
    } else if (status != ERROR_MORE_DATA) {
      throw failure(status, "list the values of");
    } else if (size <= data.size() && name.size() < kLongestValueName) {
      name.resize(kLongestValueName);
    } else {
      grow(data, size);
    }
  }
}

std::vector<std::wstring> Key::subkeys(DWORD count) const {
  std::vector<std::wstring> names;
  std::array<wchar_t, kLongestKeyName + 2> name{};
  for (DWORD index = 0; index < count; ++index) {
    auto length = static_cast<DWORD>(name.size());
    const LSTATUS status = RegEnumKeyExW(handle_, index, name.data(), &length, nullptr, nullptr, nullptr, nullptr);
    if (status == ERROR_NO_MORE_ITEMS || isMissing(status)) break;
    if (status != ERROR_SUCCESS) throw failure(status, "list the subkeys of");
    names.emplace_back(name.data(), length);
  }
  return names;
}

// RegDeleteKeyExW goes by name, so given a link it deletes the target. Only the native call takes a handle.
void Key::remove() const {
  static auto* const deleteByHandle = systemFunction<LONG NTAPI(HANDLE)>(L"ntdll.dll", "NtDeleteKey");
  static auto* const toWin32Error = systemFunction<ULONG NTAPI(LONG)>(L"ntdll.dll", "RtlNtStatusToDosError");
  const auto status = static_cast<LSTATUS>(toWin32Error(deleteByHandle(handle_)));
  if (status == ERROR_SUCCESS || isMissing(status)) return;
  // Windows says "access denied" for a key that has subkeys.
  const bool occupied = status == ERROR_ACCESS_DENIED && !subkeys(1).empty();
  throw failure(occupied ? ERROR_DIR_NOT_EMPTY : status, "delete the key");
}

void Key::flush() const {
  if (const LSTATUS status = RegFlushKey(handle_); status != ERROR_SUCCESS) throw failure(status, "flush the key");
}

Error Key::failure(LSTATUS status, std::string_view action) const { return keyError(status, action, name_); }

bool deleteKey(const KeyPath& path, bool recursive) {
  if (path.subkey.find_first_not_of(L'\\') == std::wstring::npos) {
    throw keyError(ERROR_INVALID_PARAMETER, "delete the key", path.name);
  }
  const std::optional<Key> key = Key::open(path, kDeleteAccess, REG_OPTION_OPEN_LINK);
  if (!key) return false;
  if (recursive) removeSubkeys(*key);
  key->remove();
  return true;
}

}  // namespace inno::win32
