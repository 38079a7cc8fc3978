#pragma once

#include <memory>
#include <string>

#include "platform/file.h"
#include "platform/os_error.h"
#include "platform/win32/wide.h"

// Opening, examining and listing items, for the Win32 file code.
namespace inno::platform {

inline constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
inline constexpr DWORD kOpenItself = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT;
inline constexpr int64_t kTicksPerSecond = 10'000'000;
inline constexpr int64_t kSecondsFrom1601To1970 = 11'644'473'600;

inline Handle openItem(const std::string& path, DWORD access, DWORD flags) {
  return Handle(CreateFileW(toLongPath(path).c_str(), access, kShareAll, nullptr, OPEN_EXISTING, flags, nullptr));
}

// Cloud placeholders and deduplicated files are reparse points too, but do not stand for another name.
inline FileKind kindOf(DWORD attributes, DWORD reparseTag) {
  if ((attributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 && IsReparseTagNameSurrogate(reparseTag)) return FileKind::kLink;
  return (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? FileKind::kDirectory : FileKind::kFile;
}

inline FileTime toFileTime(FILETIME time) {
  const int64_t ticks = int64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime;
  return {ticks / kTicksPerSecond - kSecondsFrom1601To1970, static_cast<uint32_t>(ticks % kTicksPerSecond) * 100};
}

template <typename Visit>
void forEachItem(const std::string& directory, Visit visit) {
  WIN32_FIND_DATAW found{};
  HANDLE first = FindFirstFileExW(toLongPath(directory + "/*").c_str(), FindExInfoBasic, &found, FindExSearchNameMatch,
                                  nullptr, FIND_FIRST_EX_LARGE_FETCH);
  if (first == INVALID_HANDLE_VALUE) {
    if (GetLastError() == ERROR_FILE_NOT_FOUND) return;  // an empty root has no "." either
    throwLastError("list", directory);
  }
  const std::unique_ptr<void, decltype(&FindClose)> search(first, &FindClose);
  do {
    const std::wstring_view name = found.cFileName;
    if (name != L"." && name != L"..") visit(found);
  } while (FindNextFileW(search.get(), &found));
  if (GetLastError() != ERROR_NO_MORE_FILES) throwLastError("list", directory);
}

}  // namespace inno::platform
