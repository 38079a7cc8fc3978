#include "platform/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <memory>
#include <tuple>

#include "platform/os_error.h"
#include "platform/posix/at.h"

namespace inno::platform {
namespace {

template <typename Call>
auto uninterrupted(Call call) {
  auto result = call();
  while (result == -1 && errno == EINTR) result = call();
  return result;
}

FileStatus toStatus(const struct stat& raw) {
#ifdef __APPLE__
  const timespec modified = raw.st_mtimespec;
  const timespec touched = raw.st_ctimespec;
#else
  const timespec modified = raw.st_mtim;
  const timespec touched = raw.st_ctim;
#endif
  const FileKind kind = S_ISREG(raw.st_mode)   ? FileKind::kFile
                        : S_ISDIR(raw.st_mode) ? FileKind::kDirectory
                        : S_ISLNK(raw.st_mode) ? FileKind::kLink
                                               : FileKind::kOther;
  const uint32_t attributes = (raw.st_mode & S_IWUSR) != 0 ? 0 : kReadOnlyAttribute;
  return {kind,
          static_cast<uint64_t>(raw.st_size),
          {modified.tv_sec, static_cast<uint32_t>(modified.tv_nsec)},
          attributes,
          static_cast<uint32_t>(raw.st_mode & 07777),
          static_cast<uint64_t>(raw.st_dev),
          {touched.tv_sec, static_cast<uint32_t>(touched.tv_nsec)}};
}

std::array<timespec, 2> toTimes(FileTime modified) {
  return {{{0, UTIME_OMIT}, {static_cast<time_t>(modified.seconds), static_cast<long>(modified.nanoseconds)}}};
}

// For calls that create a name: whether it worked, or was taken.
bool created(int result, std::string_view action, const std::string& path) {
  if (result == -1 && errno != EEXIST) throwLastError(action, path);
  return result != -1;
}

bool trySetTime(const Place& place, FileTime modified) {
  return utimensat(folderOf(place), nameOf(place), toTimes(modified).data(), AT_SYMLINK_NOFOLLOW) == 0;
}

// Some file systems keep no times, which is no reason to lose the files.
void setTime(const Place& place, const Metadata& metadata) {
  if (metadata.modified) trySetTime(place, *metadata.modified);
}

// The bits of `wanted` that an item gets whatever the umask is.
mode_t assuredBits(mode_t wanted, const Metadata& metadata) { return metadata.widensMode ? wanted & 0755 : 0; }

// Some file systems keep no modes, which is no reason to lose the files.
void addModeBits(int handle, mode_t bits) {
  struct stat raw {};
  if (bits == 0 || fstat(handle, &raw) == -1 || (raw.st_mode & bits) == bits) return;
  fchmod(handle, (raw.st_mode & 07777) | bits);
}

bool tryMove(const Place& from, const Place& to) {
  const auto isFile = [](const std::optional<FileStatus>& status) { return status && status->kind == FileKind::kFile; };
  if (from.folder() != nullptr && !isFile(statusAt(from))) LinkGuard::closeFolders();
  return renameat(folderOf(from), nameOf(from), folderOf(to), nameOf(to)) == 0;
}

int linkTo(const Place& existing, const Place& added) {
  return linkat(folderOf(existing), nameOf(existing), folderOf(added), nameOf(added), 0);
}

}  // namespace

std::optional<FileStatus> statusAt(const Place& place) {
  struct stat raw {};
  if (fstatat(folderOf(place), nameOf(place), &raw, AT_SYMLINK_NOFOLLOW) == -1) return std::nullopt;
  return toStatus(raw);
}

bool trySetMode(const Place& place, mode_t mode) {
  const int handle = openat(folderOf(place), nameOf(place), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY | O_NOFOLLOW);
  // An owner who may not read the item, which root never is, has only the name.
  if (handle == -1) return errno == EACCES && fchmodat(folderOf(place), nameOf(place), mode, 0) == 0;
  const int failure = fchmod(handle, mode) == 0 ? 0 : errno;
  close(handle);
  errno = failure;
  return failure == 0;
}

File File::openForReading(const std::string& path) {
  const int handle = uninterrupted([&] { return open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY); });
  if (handle == -1) throwLastError("open", path);
  return {handle, path};
}

std::optional<File> File::createNew(const std::string& path, const Metadata& metadata) {
  const mode_t mode = metadata.mode.value_or(0666) & 0777;
  const Place place(path, "create");
  const int handle = uninterrupted(
      [&] { return openat(folderOf(place), nameOf(place), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode); });
  if (!created(handle, "create", path)) return std::nullopt;
  addModeBits(handle, assuredBits(mode, metadata));
  return File(handle, path);
}

File::~File() {
  if (handle_ != kClosed) close(static_cast<int>(handle_));
}

FileStatus File::status() const {
  struct stat raw {};
  if (fstat(static_cast<int>(handle_), &raw) == -1) throwLastError("examine", path_);
  return toStatus(raw);
}

size_t File::readAt(uint64_t offset, MutableBytes into) const {
  const ssize_t count = uninterrupted(
      [&] { return pread(static_cast<int>(handle_), into.data(), into.size(), static_cast<off_t>(offset)); });
  if (count == -1) throwLastError("read", path_);
  return static_cast<size_t>(count);
}

void File::write(ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t count = uninterrupted([&] { return ::write(static_cast<int>(handle_), bytes.data(), bytes.size()); });
    if (count == -1) throwLastError("write", path_);
    bytes = bytes.subspan(static_cast<size_t>(count));
  }
}

void File::writeAt(uint64_t offset, ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t count = uninterrupted(
        [&] { return pwrite(static_cast<int>(handle_), bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
    if (count == -1) throwLastError("write", path_);
    bytes = bytes.subspan(static_cast<size_t>(count));
    offset += static_cast<uint64_t>(count);
  }
}

void File::truncate(uint64_t size) {
  if (uninterrupted([&] { return ftruncate(static_cast<int>(handle_), static_cast<off_t>(size)); }) == -1) {
    throwLastError("write", path_);
  }
}

void File::giveTo(Owner owner, uint32_t mode) {
  const int handle = static_cast<int>(handle_);
  // Only root may give a file away, but its owner may pick one of their own groups.
  if (fchown(handle, owner.user, owner.group) == -1) std::ignore = fchown(handle, static_cast<uid_t>(-1), owner.group);
  if (fchmod(handle, static_cast<mode_t>(mode)) == -1) throwLastError("set the mode of", path_);
}

void File::finish(const Metadata& metadata) {
  const int handle = static_cast<int>(std::exchange(handle_, kClosed));
  if (metadata.modified) futimens(handle, toTimes(*metadata.modified).data());
  if (close(handle) == -1 && errno != EINTR) throwLastError("write", path_);
}

std::optional<FileStatus> statusOf(const std::string& path, Links links) {
  struct stat raw {};
  if ((links == Links::kFollow ? stat(path.c_str(), &raw) : lstat(path.c_str(), &raw)) == 0) return toStatus(raw);
  if (errno != ENOENT && errno != ENOTDIR) throwLastError("examine", path);
  return std::nullopt;
}

std::vector<DirectoryItem> readItems(DIR* opened, const std::string& path, Detail detail) {
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opened, closedir);
  if (!directory) throwLastError("list", path);
  std::vector<DirectoryItem> items;
  for (;;) {
    errno = 0;
    const dirent* raw = readdir(directory.get());
    if (raw == nullptr && errno != 0) throwLastError("list", path);
    if (raw == nullptr) return items;
    DirectoryItem item{raw->d_name, {}};
    if (item.name == "." || item.name == "..") continue;
    if (raw->d_type == DT_REG) item.status.kind = FileKind::kFile;
    if (raw->d_type == DT_DIR) item.status.kind = FileKind::kDirectory;
    if (raw->d_type == DT_LNK) item.status.kind = FileKind::kLink;
    if (raw->d_type == DT_UNKNOWN || detail == Detail::kWholeStatus) {
      struct stat status {};
      if (fstatat(dirfd(opened), raw->d_name, &status, AT_SYMLINK_NOFOLLOW) == -1) {
        if (errno == ENOENT) continue;
        throwLastError("examine", path + "/" + item.name);
      }
      item.status = toStatus(status);
    }
    items.push_back(std::move(item));
  }
}

std::vector<DirectoryItem> listDirectory(const std::string& path, Detail detail) {
  return readItems(opendir(path.c_str()), path, detail);
}

bool makeDirectory(const std::string& path, uint32_t mode) {
  const Place place(path, "create");
  return created(mkdirat(folderOf(place), nameOf(place), static_cast<mode_t>(mode & 0777)), "create", path);
}

void applyDirectoryMetadata(const std::string& path, const Metadata& metadata) {
  const Place place(path, "set the time of");
  setTime(place, metadata);
  const auto status = metadata.mode || metadata.widensMode ? statusAt(place) : std::nullopt;
  if (!status || status->kind != FileKind::kDirectory) return;
  const mode_t wanted = metadata.mode.value_or(0777) & 0777;
  // The directory was made with all that the umask allows, and reading the umask itself is not thread-safe.
  const auto mode = static_cast<mode_t>((status->mode & (S_ISGID | wanted)) | assuredBits(wanted, metadata));
  if (mode != status->mode) trySetMode(place, mode);
}

void setMetadata(const std::string& path, FileTime modified, std::optional<uint32_t> mode) {
  const Place place(path, "set the time of");
  const std::optional<FileStatus> status = statusAt(place);
  if (!status) throw osError(errno == ENOTDIR ? ENOENT : errno, "set the time of", path);
  if (!trySetTime(place, modified)) throwLastError("set the time of", path);
  if (mode && *mode != status->mode && status->kind != FileKind::kLink &&
      !trySetMode(place, static_cast<mode_t>(*mode))) {
    throwLastError("set the mode of", path);
  }
}

bool makeSymbolicLink(const std::string& path, const std::string& target, bool, const Metadata& metadata) {
  const Place place(path, "create the link");
  if (!created(symlinkat(target.c_str(), folderOf(place), nameOf(place)), "create the link", path)) return false;
  setTime(place, metadata);
  return true;
}

bool makeHardLink(const std::string& path, const std::string& existing) {
  const Place added(path, "create the link");
  const Place old(existing, "create the link");
  return created(linkTo(old, added), "create the link", path);
}

std::string readLink(const std::string& path) {
  std::array<char, PATH_MAX> target{};
  const ssize_t size = readlink(path.c_str(), target.data(), target.size());
  if (size == -1) throwLastError("read the link", path);
  return {target.data(), static_cast<size_t>(size)};
}

bool copyWithStreams(const std::string&, const std::string&) { return false; }

void renameItem(const std::string& from, const std::string& to) {
  const Place target(to, "move into place");
  const Place source(from, "move into place");
  if (statusAt(target)) throw osError(EEXIST, "move into place", to);
  if (errno != ENOENT || !tryMove(source, target)) throwLastError("move into place", to);
}

void replaceKeepingBackup(const std::string& from, const std::string& target, const std::string& backup) {
  const Place place(target, "replace");
  const Place source(from, "replace");
  const Place aside(backup, "replace");
  const bool linked = linkTo(place, aside) == 0;
  if (!linked && !tryMove(place, aside)) throwLastError("replace", target);
  if (tryMove(source, place)) return;
  const int failure = errno;
  if (linked) {
    unlinkat(folderOf(aside), nameOf(aside), 0);
  } else {
    renameItem(backup, target);
  }
  throw osError(failure, "replace", target);
}

void removeItem(const Place& place, FileKind kind) {
  if (unlinkat(folderOf(place), nameOf(place), kind == FileKind::kDirectory ? AT_REMOVEDIR : 0) == -1) {
    throwLastError("remove", place.path());
  }
}

}  // namespace inno::platform
