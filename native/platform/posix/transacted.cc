#include "platform/transacted.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "platform/os_error.h"

namespace inno::platform {
namespace {

// Gives what `call` returns, or -1 with errno set.
template <typename Call>
int withOpenItem(const std::string& path, Call call) {
  const int handle = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY | O_NOFOLLOW);
  if (handle == -1) return -1;
  const int result = call(handle);
  const int failure = errno;
  close(handle);
  errno = failure;
  return result;
}

}  // namespace

void setAttributes(const std::string& path, uint32_t attributes) {
  const std::optional<FileStatus> status = statusOf(path, Links::kFollow);
  if (!status) throw osError(ENOENT, "set the attributes of", path);
  // A read-only folder takes new files on Windows; here it would not.
  if (status->kind != FileKind::kFile || status->attributes == (attributes & kReadOnlyAttribute)) return;
  const uint32_t mode = status->attributes == 0 ? status->mode & ~0222U : status->mode | S_IWUSR;
  if (chmod(path.c_str(), static_cast<mode_t>(mode)) == -1) throwLastError("set the attributes of", path);
}

void unlockDirectory(const std::string& path, const FileStatus& status) {
  if ((status.mode & S_IRWXU) != S_IRWXU) chmod(path.c_str(), static_cast<mode_t>(status.mode | S_IRWXU));
}

void checkWritable(const std::string& directory) {
  if (faccessat(AT_FDCWD, directory.c_str(), W_OK | X_OK, AT_EACCESS) == -1) throwLastError("write to", directory);
}

bool isInUse(const std::string&) { return false; }

bool isImmovable(const std::string&) { return false; }

void flushItem(const std::string& path) {
  if (withOpenItem(path, fsync) == 0) return;
  // What cannot be opened, or lives where there is no flushing, is no reason to give up.
  if (errno == EIO || errno == ENOSPC || errno == EDQUOT) throwLastError("flush", path);
}

bool flushFileSystem([[maybe_unused]] const std::string& path) {
#ifdef __linux__
  // On a failure, flushing item by item tells whether it concerns our files.
  return withOpenItem(path, syncfs) == 0;
#else
  return false;
#endif
}

void flushDrive([[maybe_unused]] const std::string& path) {
#ifdef F_FULLFSYNC
  withOpenItem(path, [](int handle) { return fcntl(handle, F_FULLFSYNC); });
#endif
}

std::unique_ptr<FileLock> FileLock::tryAcquire(const std::string& path) {
  const int handle = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
  if (handle == -1) throwLastError("lock", path);
  const int failure = flock(handle, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
  // The last holder may have removed the file after it was opened here, and then the lock guards nothing.
  struct stat held {};
  struct stat named {};
  if (failure == 0 && fstat(handle, &held) == 0 && lstat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino) {
    return std::make_unique<FileLock>(handle, path);
  }
  close(handle);
  if (failure != 0 && failure != EWOULDBLOCK) throw osError(failure, "lock", path);
  return nullptr;
}

FileLock::~FileLock() {
  unlink(path_.c_str());
  close(static_cast<int>(handle_));
}

}  // namespace inno::platform
