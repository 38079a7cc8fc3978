#include "platform/file.h"

#include <algorithm>
#include <cstring>
#include <memory>

#include "core/text.h"
#include "platform/os_error.h"
#include "platform/win32/at.h"

#include <winioctl.h>

namespace inno::platform {
namespace {

constexpr DWORD kRestoredAttributes = FILE_ATTRIBUTE_READONLY | FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_SYSTEM;
constexpr DWORD kLargestTransfer = 1U << 30;
constexpr int64_t kTicksPerSecond = 10'000'000;
constexpr int64_t kSecondsFrom1601To1970 = 11'644'473'600;

HANDLE asHandle(intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

OVERLAPPED positionAt(uint64_t offset) {
  OVERLAPPED position{};
  position.Offset = static_cast<DWORD>(offset);
  position.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return position;
}

FileTime toFileTime(FILETIME time) {
  const int64_t ticks = int64_t{time.dwHighDateTime} << 32 | time.dwLowDateTime;
  return {ticks / kTicksPerSecond - kSecondsFrom1601To1970, static_cast<uint32_t>(ticks % kTicksPerSecond) * 100};
}

template <typename Data>
FileStatus toStatus(const Data& data, DWORD reparseTag) {
  const uint64_t size = uint64_t{data.nFileSizeHigh} << 32 | data.nFileSizeLow;
  return {kindOf(data.dwFileAttributes, reparseTag), size, toFileTime(data.ftLastWriteTime), data.dwFileAttributes};
}

// Not GetFileInformationByHandle, which also asks for the volume's serial number: under Wine, most of a small file's
// cost.
FileStatus statusOfHandle(HANDLE handle, const std::string& path) {
  const DWORD type = GetFileType(handle);
  if (type == FILE_TYPE_CHAR || type == FILE_TYPE_PIPE) return {};
  FILE_BASIC_INFO basic{};
  FILE_STANDARD_INFO standard{};
  if (!GetFileInformationByHandleEx(handle, FileBasicInfo, &basic, sizeof basic) ||
      !GetFileInformationByHandleEx(handle, FileStandardInfo, &standard, sizeof standard)) {
    if (type != FILE_TYPE_DISK) return {};
    throwLastError("examine", path);
  }
  FILE_ATTRIBUTE_TAG_INFO tag{};
  if ((basic.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0) {
    GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &tag, sizeof tag);
  }
  const FILETIME modified{basic.LastWriteTime.LowPart, static_cast<DWORD>(basic.LastWriteTime.HighPart)};
  return {kindOf(basic.FileAttributes, tag.ReparseTag), static_cast<uint64_t>(standard.EndOfFile.QuadPart),
          toFileTime(modified), basic.FileAttributes};
}

// On failure the last error is set.
bool trySetTime(HANDLE handle, FileTime modified) {
  const int64_t seconds = modified.seconds;
  if (seconds <= -kSecondsFrom1601To1970 || seconds >= INT64_MAX / kTicksPerSecond - kSecondsFrom1601To1970) {
    SetLastError(ERROR_INVALID_PARAMETER);
    return false;
  }
  const int64_t ticks = (seconds + kSecondsFrom1601To1970) * kTicksPerSecond + modified.nanoseconds / 100;
  const FILETIME time{static_cast<DWORD>(ticks), static_cast<DWORD>(ticks >> 32)};
  return SetFileTime(handle, nullptr, nullptr, &time) != 0;
}

// Some file systems keep no times, or not this one, which is no reason to lose the files.
void setTime(HANDLE handle, const Metadata& metadata) {
  if (metadata.modified) trySetTime(handle, *metadata.modified);
}

void setTime(const Place& place, const Metadata& metadata) {
  if (!metadata.modified) return;
  if (const Handle item = openAt(place, FILE_WRITE_ATTRIBUTES)) setTime(item.get(), metadata);
}

// For calls that create a name: whether it worked, or was taken. A directory in the way shows as "access denied".
bool created(bool succeeded, std::string_view action, const std::string& path) {
  if (succeeded) return true;
  const DWORD failure = GetLastError();
  if (failure == ERROR_FILE_EXISTS || failure == ERROR_ALREADY_EXISTS) return false;
  if (failure == ERROR_ACCESS_DENIED && GetFileAttributesW(toLongPath(path).c_str()) != INVALID_FILE_ATTRIBUTES) {
    return false;
  }
  throw osError(failure, action, path);
}

// Virus scanners and indexers open new files for a moment, so this tries for up to 1.3 s. The longer wait for a file
// that a program is using, which the caller can set and abort, is in lib/files/in-use.ts.
bool moveOnceFree(const std::string& from, const std::string& to, std::string_view action) {
  const Place source(from, action);
  const Place target(to, action);
  for (DWORD delay = 10;; delay *= 2) {
    if (tryMove(source, target)) return true;
    const DWORD failure = GetLastError();
    if (delay > 1000 || (failure != ERROR_ACCESS_DENIED && failure != ERROR_SHARING_VIOLATION)) return false;
    Sleep(delay);
  }
}

}  // namespace

File File::openForReading(const std::string& path) {
  HANDLE handle = CreateFileW(toLongPath(path).c_str(), GENERIC_READ, kShareAll, nullptr, OPEN_EXISTING,
                              FILE_FLAG_SEQUENTIAL_SCAN | FILE_FLAG_BACKUP_SEMANTICS, nullptr);
  if (handle == INVALID_HANDLE_VALUE) throwLastError("open", path);
  return {reinterpret_cast<intptr_t>(handle), path};
}

std::optional<File> File::createNew(const std::string& path, const Metadata& metadata) {
  const DWORD attributes = FILE_ATTRIBUTE_ARCHIVE | (metadata.attributes.value_or(0) & kRestoredAttributes);
  Handle handle = createAt({path, "create"}, FileKind::kFile, attributes);
  if (!created(static_cast<bool>(handle), "create", path)) return std::nullopt;
  return File(reinterpret_cast<intptr_t>(handle.release()), path);
}

File::~File() {
  if (handle_ != kClosed) CloseHandle(asHandle(handle_));
}

FileStatus File::status() const { return statusOfHandle(asHandle(handle_), path_); }

size_t File::readAt(uint64_t offset, MutableBytes into) const {
  OVERLAPPED position = positionAt(offset);
  DWORD count = 0;
  const auto wanted = static_cast<DWORD>(atMost(into.size(), kLargestTransfer));
  if (!ReadFile(asHandle(handle_), into.data(), wanted, &count, &position) && GetLastError() != ERROR_HANDLE_EOF) {
    throwLastError("read", path_);
  }
  return count;
}

void File::write(ByteView bytes) {
  while (!bytes.empty()) {
    DWORD count = 0;
    const auto wanted = static_cast<DWORD>(atMost(bytes.size(), kLargestTransfer));
    if (!WriteFile(asHandle(handle_), bytes.data(), wanted, &count, nullptr)) throwLastError("write", path_);
    bytes = bytes.subspan(count);
  }
}

void File::writeAt(uint64_t offset, ByteView bytes) {
  for (DWORD count = 0; !bytes.empty(); bytes = bytes.subspan(count), offset += count) {
    OVERLAPPED position = positionAt(offset);
    const auto wanted = static_cast<DWORD>(atMost(bytes.size(), kLargestTransfer));
    if (!WriteFile(asHandle(handle_), bytes.data(), wanted, &count, &position)) throwLastError("write", path_);
  }
}

void File::truncate(uint64_t size) {
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
  if (!SetFileInformationByHandle(asHandle(handle_), FileEndOfFileInfo, &end, sizeof end)) {
    throwLastError("write", path_);
  }
}

void File::giveTo(Owner, uint32_t) {}

void File::finish(const Metadata& metadata) {
  setTime(asHandle(handle_), metadata);
  if (!CloseHandle(asHandle(std::exchange(handle_, kClosed)))) throwLastError("write", path_);
}

std::optional<FileStatus> statusOf(const std::string& path, Links links) {
  const auto missing = [&](DWORD failure) {
    if (failure != ERROR_FILE_NOT_FOUND && failure != ERROR_PATH_NOT_FOUND) throw osError(failure, "examine", path);
    return std::nullopt;
  };
  // This call needs no handle, so neither a lock nor a virus scanner comes into it.
  const std::wstring wide = toLongPath(path);
  WIN32_FILE_ATTRIBUTE_DATA data{};
  if (!GetFileAttributesExW(wide.c_str(), GetFileExInfoStandard, &data)) return missing(GetLastError());
  if ((data.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0) return toStatus(data, 0);
  const Handle item =
      openItem(path, FILE_READ_ATTRIBUTES, links == Links::kFollow ? FILE_FLAG_BACKUP_SEMANTICS : kOpenItself);
  if (!item) return missing(GetLastError());
  FileStatus status = statusOfHandle(item.get(), path);
  status.attributes = data.dwFileAttributes;  // the link's own, since those are what setAttributes changes
  return status;
}

std::vector<DirectoryItem> listDirectory(const std::string& path, Detail) {
  WIN32_FIND_DATAW found{};
  HANDLE first = FindFirstFileExW(toLongPath(path + "/*").c_str(), FindExInfoBasic, &found, FindExSearchNameMatch,
                                  nullptr, FIND_FIRST_EX_LARGE_FETCH);
  if (first == INVALID_HANDLE_VALUE) {
    if (GetLastError() == ERROR_FILE_NOT_FOUND) return {};  // an empty root has no "." either
    throwLastError("list", path);
  }
  const std::unique_ptr<void, decltype(&FindClose)> search(first, &FindClose);
  std::vector<DirectoryItem> items;
  do {
    const std::wstring_view name = found.cFileName;
    if (name != L"." && name != L"..") items.push_back({fromWide(name), toStatus(found, found.dwReserved0)});
  } while (FindNextFileW(search.get(), &found));
  if (GetLastError() != ERROR_NO_MORE_FILES) throwLastError("list", path);
  return items;
}

bool makeDirectory(const std::string& path, uint32_t) {
  return created(static_cast<bool>(createAt({path, "create"}, FileKind::kDirectory)), "create", path);
}

void applyDirectoryMetadata(const std::string& path, const Metadata& metadata) {
  const DWORD attributes = metadata.attributes.value_or(0) & kRestoredAttributes;
  if (!metadata.modified && attributes == 0) return;
  const Handle item = openAt({path, "set the time of"}, FILE_WRITE_ATTRIBUTES);
  if (item) setTime(item.get(), metadata);
  if (item && attributes != 0) trySetAttributes(item.get(), attributes);
}

void setMetadata(const std::string& path, FileTime modified, std::optional<uint32_t>) {
  // Neither the read-only attribute nor another program's sharing mode forbids this access.
  const Handle item = openAt({path, "set the time of"}, FILE_WRITE_ATTRIBUTES);
  if (!item || !trySetTime(item.get(), modified)) throwLastError("set the time of", path);
}

bool makeSymbolicLink(const std::string& path, const std::string& target, bool toDirectory, const Metadata& metadata) {
  constexpr DWORD kAllowUnprivileged = 2;  // Windows 10 1703 and later; earlier ones refuse the flag
  // Win32 makes links only by their whole path, so the way there is checked just before.
  const Place place(path, "create the link");
  const std::wstring link = toLongPath(path);
  std::wstring wideTarget = toWide(target);
  std::replace(wideTarget.begin(), wideTarget.end(), L'/', L'\\');
  const auto create = [&](DWORD flags) {
    return CreateSymbolicLinkW(link.c_str(), wideTarget.c_str(), flags | (toDirectory ? 1 : 0)) != 0;
  };
  const bool succeeded = create(kAllowUnprivileged) || (GetLastError() == ERROR_INVALID_PARAMETER && create(0));
  if (!created(succeeded, "create the link", path)) return false;
  // Wine reports success and creates nothing.
  const std::optional<FileStatus> made = statusOf(path, Links::kDoNotFollow);
  if (!made) throw osError(ERROR_NOT_SUPPORTED, "create the link", path);
  if (made->kind != FileKind::kLink) return false;
  setTime(place, metadata);
  return true;
}

bool makeHardLink(const std::string& path, const std::string& existing) {
  const std::pair<Place, Place> checked({path, "create the link"}, {existing, "create the link"});
  const bool succeeded = CreateHardLinkW(toLongPath(path).c_str(), toLongPath(existing).c_str(), nullptr) != 0;
  return created(succeeded, "create the link", path);
}

std::string readLink(const std::string& path) {
  const Handle link = openItem(path, FILE_READ_ATTRIBUTES, kOpenItself);
  Bytes data(MAXIMUM_REPARSE_DATA_BUFFER_SIZE);
  DWORD size = 0;
  if (!link || !DeviceIoControl(link.get(), FSCTL_GET_REPARSE_POINT, nullptr, 0, data.data(),
                                static_cast<DWORD>(data.size()), &size, nullptr)) {
    throwLastError("read the link", path);
  }
  // REPARSE_DATA_BUFFER is declared only in the driver kit. A symbolic link has four more bytes before its names.
  const auto tag = loadLittle<uint32_t>(data.data());
  const size_t start = (tag == IO_REPARSE_TAG_SYMLINK ? 20 : 16) + loadLittle<uint16_t>(&data[8]);
  const size_t length = loadLittle<uint16_t>(&data[10]);
  if ((tag != IO_REPARSE_TAG_SYMLINK && tag != IO_REPARSE_TAG_MOUNT_POINT) || start + length > size) {
    throw osError(ERROR_NOT_SUPPORTED, "read the link", path);
  }
  std::u16string target(length / 2, u'\0');
  std::memcpy(target.data(), &data[start], target.size() * 2);
  return toUtf8(target);
}

bool copyWithStreams(const std::string& from, const std::string& to) {
  if (!CopyFileW(toLongPath(from).c_str(), toLongPath(to).c_str(), TRUE)) throwLastError("copy", from);
  return true;
}

void renameItem(const std::string& from, const std::string& to) {
  if (!moveOnceFree(from, to, "move into place")) throwLastError("move into place", to);
}

void replaceKeepingBackup(const std::string& from, const std::string& target, const std::string& backup) {
  if (!moveOnceFree(target, backup, "replace")) throwLastError("replace", target);
  try {
    if (!moveOnceFree(from, target, "replace")) throwLastError("replace", target);
  } catch (const Error&) {
    renameItem(backup, target);
    throw;
  }
}

}  // namespace inno::platform
