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

#include "platform/os_error.h"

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
#else
  const timespec modified = raw.st_mtim;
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
          static_cast<uint64_t>(raw.st_dev)};
}

std::array<timespec, 2> toTimes(FileTime modified) {
  return {{{0, UTIME_OMIT}, {static_cast<time_t>(modified.seconds), static_cast<long>(modified.nanoseconds)}}};
}

// For calls that create a name: whether it worked, or was taken.
bool created(int result, std::string_view action, const std::string& path) {
  if (result == -1 && errno != EEXIST) throwLastError(action, path);
  return result != -1;
}

void setTime(const std::string& path, const Metadata& metadata) {
  // Some file systems keep no times, which is no reason to lose the files.
  if (metadata.modified) utimensat(AT_FDCWD, path.c_str(), toTimes(*metadata.modified).data(), AT_SYMLINK_NOFOLLOW);
}

// The bits of `wanted` that an item gets whatever the umask is.
mode_t assuredBits(mode_t wanted, const Metadata& metadata) { return metadata.widensMode ? wanted & 0755 : 0; }

// Some file systems keep no modes, which is no reason to lose the files.
void addModeBits(int handle, mode_t bits) {
  struct stat raw {};
  if (bits == 0 || fstat(handle, &raw) == -1 || (raw.st_mode & bits) == bits) return;
  fchmod(handle, (raw.st_mode & 07777) | bits);
}

// Through a handle, since chmod would follow a link that has just taken the item's place, and fchmodat cannot be told
// not to before glibc 2.32. An owner who may not read the item, which root never is, has only chmod.
void setMode(const std::string& path, mode_t mode) {
  const int handle = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY | O_NOFOLLOW);
  if (handle == -1) {
    if (errno != EACCES || chmod(path.c_str(), mode) == -1) throwLastError("set the mode of", path);
    return;
  }
  const int failure = fchmod(handle, mode) == 0 ? 0 : errno;
  close(handle);
  if (failure != 0) throw osError(failure, "set the mode of", path);
}

}  // namespace

File File::openForReading(const std::string& path) {
  const int handle = uninterrupted([&] { return open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY); });
  if (handle == -1) throwLastError("open", path);
  return {handle, path};
}

std::optional<File> File::createNew(const std::string& path, const Metadata& metadata) {
  const mode_t mode = metadata.mode.value_or(0666) & 0777;
  const int handle = uninterrupted([&] { return open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode); });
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

std::vector<DirectoryItem> listDirectory(const std::string& path, Detail detail) {
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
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
      const std::optional<FileStatus> status = statusOf(path + "/" + item.name, Links::kDoNotFollow);
      if (!status) continue;
      item.status = *status;
    }
    items.push_back(std::move(item));
  }
}

bool makeDirectory(const std::string& path, uint32_t mode) {
  return created(mkdir(path.c_str(), static_cast<mode_t>(mode & 0777)), "create", path);
}

void applyDirectoryMetadata(const std::string& path, const Metadata& metadata) {
  setTime(path, metadata);
  struct stat raw {};
  if ((!metadata.mode && !metadata.widensMode) || lstat(path.c_str(), &raw) == -1 || !S_ISDIR(raw.st_mode)) return;
  const mode_t wanted = metadata.mode.value_or(0777) & 0777;
  // The directory was made with all that the umask allows, and reading the umask itself is not thread-safe.
  const mode_t mode = (raw.st_mode & (S_ISGID | wanted)) | assuredBits(wanted, metadata);
  if (mode != (raw.st_mode & 07777)) chmod(path.c_str(), mode);
}

void setMetadata(const std::string& path, FileTime modified, std::optional<uint32_t> mode) {
  const std::optional<FileStatus> status = statusOf(path, Links::kDoNotFollow);
  if (!status) throw osError(ENOENT, "set the time of", path);
  if (utimensat(AT_FDCWD, path.c_str(), toTimes(modified).data(), AT_SYMLINK_NOFOLLOW) == -1) {
    throwLastError("set the time of", path);
  }
  if (mode && *mode != status->mode && status->kind != FileKind::kLink) setMode(path, static_cast<mode_t>(*mode));
}

bool makeSymbolicLink(const std::string& path, const std::string& target, bool, const Metadata& metadata) {
  if (!created(symlink(target.c_str(), path.c_str()), "create the link", path)) return false;
  setTime(path, metadata);
  return true;
}

bool makeHardLink(const std::string& path, const std::string& existing) {
  return created(linkat(AT_FDCWD, existing.c_str(), AT_FDCWD, path.c_str(), 0), "create the link", path);
}

std::string readLink(const std::string& path) {
  std::array<char, PATH_MAX> target{};
  const ssize_t size = readlink(path.c_str(), target.data(), target.size());
  if (size == -1) throwLastError("read the link", path);
  return {target.data(), static_cast<size_t>(size)};
}

bool copyWithStreams(const std::string&, const std::string&) { return false; }

void renameItem(const std::string& from, const std::string& to) {
  if (statusOf(to, Links::kDoNotFollow)) throw osError(EEXIST, "move into place", to);
  if (rename(from.c_str(), to.c_str()) == -1) throwLastError("move into place", to);
}

void replaceKeepingBackup(const std::string& from, const std::string& target, const std::string& backup) {
  const bool linked = linkat(AT_FDCWD, target.c_str(), AT_FDCWD, backup.c_str(), 0) == 0;
  if (!linked && rename(target.c_str(), backup.c_str()) == -1) throwLastError("replace", target);
  if (rename(from.c_str(), target.c_str()) == 0) return;
  const int failure = errno;
  if (linked) {
    unlink(backup.c_str());
  } else {
    renameItem(backup, target);
  }
  throw osError(failure, "replace", target);
}

void removeItem(const std::string& path, FileKind kind) {
  if ((kind == FileKind::kDirectory ? rmdir(path.c_str()) : unlink(path.c_str())) == -1) throwLastError("remove", path);
}

}  // namespace inno::platform
