#include "platform/win32/at.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "core/text.h"
#include "platform/os_error.h"

#include <winioctl.h>
#include <winternl.h>

namespace inno::platform {
namespace {

constexpr int kFileRenameInformation = 10;
constexpr ULONG kDontReparse = 0x1000;
constexpr auto kInvalidParameter = static_cast<NTSTATUS>(0xC000000DU);
constexpr auto kDeletePending = static_cast<NTSTATUS>(0xC0000056U);
constexpr size_t kListingSize = 64 << 10;
// FILE_ATTRIBUTE_VALID_SET_FLAGS of the driver kit, and those for cloud files.
constexpr DWORD kStoredAttributes = 0x31A7 | 0x1A0000;

template <typename Function>
Function* fromNtdll(const char* name) {
  return reinterpret_cast<Function*>(
      reinterpret_cast<void (*)()>(GetProcAddress(GetModuleHandleW(L"ntdll.dll"), name)));
}

bool succeeded(NTSTATUS status) {
  static auto* const toWin32 = fromNtdll<ULONG NTAPI(NTSTATUS)>("RtlNtStatusToDosError");
  if (status < 0) SetLastError(toWin32(status));
  return status >= 0;
}

HANDLE folderOf(const Place& place) {
  return place.folder() != nullptr ? reinterpret_cast<HANDLE>(place.folder()->handle()) : nullptr;
}

// ntdll spells the \\?\ of a whole path \??\.
std::wstring nameOf(const Place& place) {
  return place.folder() != nullptr ? toWide(place.name()) : toLongPath(place.name()).replace(0, 4, LR"(\??\)");
}

struct Opening {
  ACCESS_MASK access;
  ULONG disposition = FILE_OPEN;
  ULONG options = FILE_OPEN_REPARSE_POINT | FILE_OPEN_FOR_BACKUP_INTENT;
  ULONG sharing = kShareAll;
  ULONG attributes = 0;
  PSECURITY_DESCRIPTOR rights = nullptr;
  bool tellsPendingDeletion = false;  // which Win32 calls "access denied"
};

Handle openWith(const Place& place, const Opening& how) {
  static auto* const create = fromNtdll<decltype(NtCreateFile)>("NtCreateFile");
  std::wstring name = nameOf(place);
  if (name.size() > MAXSHORT) {
    SetLastError(ERROR_FILENAME_EXCED_RANGE);
    return Handle();
  }
  const auto size = static_cast<USHORT>(name.size() * sizeof(wchar_t));
  UNICODE_STRING counted{size, size, name.data()};
  const ULONG options = how.options | ((how.access & SYNCHRONIZE) != 0 ? FILE_SYNCHRONOUS_IO_NONALERT : 0);
  HANDLE handle = nullptr;
  const auto attempt = [&](ULONG flags) {
    OBJECT_ATTRIBUTES object{};
    InitializeObjectAttributes(&object, &counted, OBJ_CASE_INSENSITIVE | flags, folderOf(place), how.rights);
    IO_STATUS_BLOCK outcome{};
    return create(&handle, how.access | FILE_READ_ATTRIBUTES, &object, &outcome, nullptr, how.attributes, how.sharing,
                  how.disposition, options, nullptr, 0);
  };
  // An empty folder can be made a junction while it is open. The first versions of Windows 10 lack the flag against it.
  NTSTATUS status = attempt(place.folder() != nullptr ? kDontReparse : 0);
  if (status == kInvalidParameter && place.folder() != nullptr) status = attempt(0);
  if (succeeded(status)) return Handle(handle);
  if (status == kDeletePending && how.tellsPendingDeletion) SetLastError(ERROR_DELETE_PENDING);
  return Handle();
}

// Wine calls each mount point of its host a junction, but has no target to give for it.
bool isWineMountPoint(HANDLE item, DWORD tag) {
  if (tag != IO_REPARSE_TAG_MOUNT_POINT) return false;
  const Handle done(CreateEventW(nullptr, TRUE, FALSE, nullptr));
  OVERLAPPED request{};
  request.hEvent = done.get();
  REPARSE_GUID_DATA_BUFFER data{};
  DWORD size = 0;
  if (!done || DeviceIoControl(item, FSCTL_GET_REPARSE_POINT, nullptr, 0, &data, sizeof data, &size, &request)) {
    return false;
  }
  if (GetLastError() == ERROR_IO_PENDING && GetOverlappedResult(item, &request, &size, TRUE)) return false;
  return GetLastError() == ERROR_NOT_A_REPARSE_POINT;
}

FolderHandle shared(Handle folder) {
  return std::make_shared<OpenFolder>(reinterpret_cast<intptr_t>(folder.release()));
}

// WOW64 redirects these by their whole path, with exceptions, so going down them name by name could end elsewhere.
bool isRedirected(const std::string& path) {
  static const std::string windows = [] {
    BOOL isWow64 = FALSE;
    std::array<wchar_t, MAX_PATH> folder{};
    if (!IsWow64Process(GetCurrentProcess(), &isWow64) || !isWow64) return std::string();
    return fromWide({folder.data(), GetSystemWindowsDirectoryW(folder.data(), MAX_PATH) % MAX_PATH});
  }();
  const auto isIn = [&](const std::string& folder) {
    return equalIgnoringAsciiCase((path + '\\').substr(0, folder.size()), folder);
  };
  return !windows.empty() && (isIn(windows + R"(\System32\)") || isIn(windows + R"(\Sysnative\)"));
}

// The name goes at once, even while a scanner has the file open, where the volume and this Windows can do that.
bool tryDelete(HANDLE item) {
  constexpr auto kFileDispositionInfoEx = static_cast<FILE_INFO_BY_HANDLE_CLASS>(21);
  ULONG deleteWithPosixSemantics = 0x1 | 0x2;
  if (SetFileInformationByHandle(item, kFileDispositionInfoEx, &deleteWithPosixSemantics, sizeof(ULONG))) return true;
  FILE_DISPOSITION_INFO plain{TRUE};
  return SetFileInformationByHandle(item, FileDispositionInfo, &plain, sizeof plain) != 0;
}

}  // namespace

Handle openAt(const Place& place, DWORD access) { return openWith(place, {.access = access | SYNCHRONIZE}); }

Handle createAt(const Place& place, FileKind kind, DWORD attributes, PSECURITY_DESCRIPTOR rights) {
  const bool isFile = kind == FileKind::kFile;
  const ULONG type = isFile ? FILE_NON_DIRECTORY_FILE : FILE_DIRECTORY_FILE;
  return openWith(place,
                  {.access = static_cast<ACCESS_MASK>(isFile ? GENERIC_WRITE : FILE_LIST_DIRECTORY) | SYNCHRONIZE,
                   .disposition = FILE_CREATE,
                   .options = type | FILE_OPEN_REPARSE_POINT,
                   .attributes = attributes == 0 ? FILE_ATTRIBUTE_NORMAL : attributes,
                   .rights = rights});
}

Handle openLockAt(const Place& place) {
  return openWith(place, {.access = GENERIC_WRITE | DELETE | SYNCHRONIZE,
                          .disposition = FILE_OPEN_IF,
                          .options = FILE_NON_DIRECTORY_FILE | FILE_OPEN_REPARSE_POINT | FILE_DELETE_ON_CLOSE,
                          .sharing = 0});
}

bool tryMove(const Place& from, const Place& to) {
  static auto* const setInformation =
      fromNtdll<NTSTATUS NTAPI(HANDLE, IO_STATUS_BLOCK*, void*, ULONG, int)>("NtSetInformationFile");
  const Handle item = openAt(from, DELETE);
  if (!item) return false;
  if ((attributesOf(item.get(), from.path()).FileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0) LinkGuard::closeFolders();
  const std::wstring name = nameOf(to);
  const size_t nameSize = name.size() * sizeof(wchar_t);
  std::vector<FILE_RENAME_INFO> request(2 + nameSize / sizeof(FILE_RENAME_INFO));
  request[0].RootDirectory = folderOf(to);
  request[0].FileNameLength = static_cast<DWORD>(nameSize);
  std::memcpy(reinterpret_cast<char*>(request.data()) + offsetof(FILE_RENAME_INFO, FileName), name.data(), nameSize);
  IO_STATUS_BLOCK outcome{};
  const auto size = static_cast<ULONG>(sizeof(FILE_RENAME_INFO) + nameSize);
  return succeeded(setInformation(item.get(), &outcome, request.data(), size, kFileRenameInformation));
}

bool trySetAttributes(HANDLE item, DWORD attributes) {
  FILE_BASIC_INFO basic{};
  // A zero would leave them as they are.
  basic.FileAttributes = (attributes & kStoredAttributes) | FILE_ATTRIBUTE_NORMAL;
  return SetFileInformationByHandle(item, FileBasicInfo, &basic, sizeof basic) != 0;
}

FILE_ATTRIBUTE_TAG_INFO attributesOf(HANDLE item, const std::string& path) {
  FILE_BASIC_INFO basic{};
  if (!GetFileInformationByHandleEx(item, FileBasicInfo, &basic, sizeof basic)) throwLastError("examine", path);
  FILE_ATTRIBUTE_TAG_INFO found{basic.FileAttributes, 0};
  // FAT has no tags to ask for.
  if ((basic.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0 &&
      !GetFileInformationByHandleEx(item, FileAttributeTagInfo, &found, sizeof found)) {
    throwLastError("examine", path);
  }
  return found;
}

Handle openTarget(const std::string& path, DWORD access, std::string_view action) {
  const auto open = [&](const Place& place) {
    Handle item =
        place.folder() != nullptr ? openAt(place, access) : openItem(place.path(), access, FILE_FLAG_BACKUP_SEMANTICS);
    if (!item) throwLastError(action, path);
    const auto [attributes, tag] = attributesOf(item.get(), path);
    const bool isLink = kindOf(attributes, tag) == FileKind::kLink && !isWineMountPoint(item.get(), tag);
    return place.folder() != nullptr && isLink ? Handle() : std::move(item);
  };
  const Place place(path, action);
  if (Handle item = open(place)) return item;
  if (Handle item = open(place.followed(action))) return item;
  throw osError(ERROR_CANT_RESOLVE_FILENAME, action, path);
}

size_t OpenFolder::rootLength(const std::string& path) {
  const size_t start = path.starts_with(R"(\\?\)") ? 4 : 0;
  const size_t end = path.find('\\', start);
  if (end == std::string::npos || isRedirected(path)) return 0;
  const bool isDrive = end == start + 2 && path[start + 1] == ':';
  return isDrive || (start > 0 && path.compare(start, 7, "Volume{") == 0) ? end + 1 : 0;
}

FolderHandle OpenFolder::openRoot(const std::string& root, std::string_view action, const std::string& subject) {
  if (GetDriveTypeW(toWide(root).c_str()) == DRIVE_REMOTE) return nullptr;
  Handle folder = openItem(root, FILE_READ_ATTRIBUTES, FILE_FLAG_BACKUP_SEMANTICS);
  if (!folder) throwLastError(action, subject);
  return shared(std::move(folder));
}

FolderHandle OpenFolder::open(const Place& place, Use use, std::string_view action, const std::string& subject) {
  // Passing needs no right to the folder, as with a whole path, and no other program's sharing mode forbids it.
  Handle folder = openWith(place, {.access = use == Use::kPassing ? 0U : FILE_LIST_DIRECTORY | SYNCHRONIZE});
  if (!folder) throwLastError(action, subject);
  const auto [attributes, tag] = attributesOf(folder.get(), subject);
  const FileKind kind = kindOf(attributes, tag);
  if (kind == FileKind::kFile) throw osError(ERROR_PATH_NOT_FOUND, action, subject);
  const bool isLink = kind == FileKind::kLink && !(use == Use::kPassing && isWineMountPoint(folder.get(), tag));
  return isLink ? nullptr : shared(std::move(folder));
}

OpenFolder::~OpenFolder() { const Handle closing(reinterpret_cast<HANDLE>(handle_)); }

uint64_t OpenFolder::device() const { return 0; }

std::vector<DirectoryItem> OpenFolder::list(const std::string& path) const {
  std::vector<DirectoryItem> items;
  std::vector<uint64_t> buffer(kListingSize / sizeof(uint64_t));
  while (GetFileInformationByHandleEx(reinterpret_cast<HANDLE>(handle_), FileFullDirectoryInfo, buffer.data(),
                                      kListingSize)) {
    for (const char* at = reinterpret_cast<const char*>(buffer.data()); at != nullptr;) {
      const auto& found = *reinterpret_cast<const FILE_FULL_DIR_INFO*>(at);
      const std::wstring_view name(found.FileName, found.FileNameLength / sizeof(wchar_t));
      // Of a reparse point, EaSize holds the tag.
      if (name != L"." && name != L"..") {
        items.push_back({fromWide(name), {}});
        items.back().status.kind = kindOf(found.FileAttributes, found.EaSize);
      }
      at = found.NextEntryOffset == 0 ? nullptr : at + found.NextEntryOffset;
    }
  }
  if (GetLastError() != ERROR_NO_MORE_FILES && GetLastError() != ERROR_FILE_NOT_FOUND) throwLastError("list", path);
  return items;
}

void removeItem(const Place& place, FileKind) {
  const Handle item = openWith(place, {.access = DELETE | SYNCHRONIZE, .tellsPendingDeletion = true});
  // On FAT and on a share, a deleted file keeps its name until a virus scanner has closed it.
  if (!item && GetLastError() == ERROR_DELETE_PENDING) return;
  if (!item) throwLastError("remove", place.path());
  if (tryDelete(item.get())) return;
  DWORD failure = GetLastError();
  const DWORD attributes = attributesOf(item.get(), place.path()).FileAttributes;
  const Handle writable = (attributes & FILE_ATTRIBUTE_READONLY) != 0 ? openAt(place, FILE_WRITE_ATTRIBUTES) : Handle();
  if (writable && trySetAttributes(writable.get(), attributes & ~DWORD{FILE_ATTRIBUTE_READONLY})) {
    if (tryDelete(item.get())) return;
    failure = GetLastError();
    trySetAttributes(writable.get(), attributes);
  }
  throw osError(failure, "remove", place.path());
}

}  // namespace inno::platform
