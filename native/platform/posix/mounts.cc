#include "platform/posix/mounts.h"

#ifdef __linux__
#include <mntent.h>
#else
#include <sys/mount.h>
#include <sys/param.h>
#endif

#include <cstdio>
#include <memory>

#include "platform/os_error.h"

namespace inno::platform {

#ifdef __linux__

std::vector<Mount> listMounts() {
  const std::string path = "/proc/self/mounts";
  const auto close = [](FILE* file) { endmntent(file); };
  const std::unique_ptr<FILE, decltype(close)> table(setmntent(path.c_str(), "re"), close);
  if (!table) throwLastError("read", path);
  std::vector<Mount> mounts;
  std::vector<char> line(size_t{64} << 10);  // an overlay lists all its layers in its options
  mntent entry{};
  while (getmntent_r(table.get(), &entry, line.data(), static_cast<int>(line.size())) != nullptr) {
    mounts.push_back({entry.mnt_dir, entry.mnt_type, entry.mnt_fsname, false});
  }
  return mounts;
}

#else

std::vector<Mount> listMounts() {
#ifdef MNT_REMOVABLE
  constexpr unsigned kRemovable = MNT_REMOVABLE;
#else
  constexpr unsigned kRemovable = 0;
#endif
  int count = getfsstat(nullptr, 0, MNT_NOWAIT);
  if (count < 0) throwLastError("list the mounts", {});
  std::vector<struct statfs> table(static_cast<size_t>(count));
  count = getfsstat(table.data(), static_cast<int>(table.size() * sizeof(struct statfs)), MNT_NOWAIT);
  if (count < 0) throwLastError("list the mounts", {});
  table.resize(static_cast<size_t>(count));
  std::vector<Mount> mounts;
  for (const struct statfs& entry : table) {
    mounts.push_back({entry.f_mntonname, entry.f_fstypename, entry.f_mntfromname, (entry.f_flags & kRemovable) != 0});
  }
  return mounts;
}

#endif

}  // namespace inno::platform
