#include "platform/disk_space.h"

#ifdef __APPLE__
#include <sys/mount.h>
#else
#include <sys/statvfs.h>
#endif

#include <cerrno>

#include "platform/os_error.h"

namespace inno::platform {
namespace {

bool measure(const std::string& path, DiskSpace& space) {
#ifdef __APPLE__
  // Its statvfs counts blocks in 32 bits.
  struct statfs info = {};
  if (statfs(path.c_str(), &info) != 0) return false;
  const uint64_t blockSize = info.f_bsize;
#else
  struct statvfs info = {};
  if (statvfs(path.c_str(), &info) != 0) return false;
  const uint64_t blockSize = info.f_frsize;
#endif
  space = {info.f_bavail * blockSize, info.f_blocks * blockSize};
  return true;
}

}  // namespace

DiskSpace diskSpace(const std::vector<std::string>& paths) {
  DiskSpace space;
  for (const std::string& path : paths) {
    if (measure(path, space)) return space;
    if (errno != ENOENT && errno != ENOTDIR) break;
  }
  throwLastError("measure the space at", paths.at(0));
}

}  // namespace inno::platform
