#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/bytes.h"
#include "core/error.h"
#include "platform/win32/wide.h"

// The registry as code units and bytes. lib/system/registry-value.ts gives them meaning.
namespace inno::win32 {

struct KeyPath {
  HKEY root;
  std::wstring subkey;
  REGSAM view;        // KEY_WOW64_32KEY or KEY_WOW64_64KEY
  std::wstring name;  // the whole key, for errors

  // `name` is a root's name, then a backslash and the subkey if there is one. `rootIndex` counts from HKCR.
  static KeyPath from(uint32_t rootIndex, std::wstring name, bool view32);
};

struct RegistryValue {
  DWORD type = REG_NONE;
  Bytes data;
};

class Key {
 public:
  // Gives nothing if the key is missing. Every other failure, here and below, is an Error that names the key.
  static std::optional<Key> open(const KeyPath& path, REGSAM access, DWORD options = 0);
  static Key create(const KeyPath& path, REGSAM access);

  Key(Key&& other) noexcept
      : handle_(std::exchange(other.handle_, nullptr)), view_(other.view_), name_(std::move(other.name_)) {}
  Key& operator=(Key&&) = delete;
  ~Key();

  // A link is opened itself, not followed.
  std::optional<Key> openChild(const std::wstring& child, REGSAM access) const;

  std::optional<RegistryValue> read(const std::wstring& name) const;
  void write(const std::wstring& name, DWORD type, ByteView data) const;
  bool removeValue(const std::wstring& name) const;

  struct Counts {
    DWORD subkeys = 0;
    DWORD values = 0;
  };
  Counts counts() const;

  // With a count from counts(), these save the call that finds the end.
  static constexpr DWORD kAll = MAXDWORD;
  using ValueVisitor = std::function<void(std::wstring_view name, DWORD type, ByteView data)>;
  void forEachValue(const ValueVisitor& visit, DWORD count = kAll) const;
  std::vector<std::wstring> subkeys(DWORD count = kAll) const;

  // Needs DELETE access.
  void remove() const;

  // Writes the hive that holds the key to its drive.
  void flush() const;

  HKEY handle() const { return handle_; }

  Error failure(LSTATUS status, std::string_view action) const;

 private:
  Key(HKEY handle, REGSAM view, std::wstring name) : handle_(handle), view_(view), name_(std::move(name)) {}

  HKEY handle_;
  REGSAM view_;
  std::wstring name_;
};

// False if the key is missing. A link is removed itself, never what it points to.
bool deleteKey(const KeyPath& path, bool recursive);

}  // namespace inno::win32
