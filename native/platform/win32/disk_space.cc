#include "platform/disk_space.h"

#include "platform/os_error.h"
#include "platform/win32/wide.h"

namespace inno::platform {

DiskSpace diskSpace(const std::vector<std::string>& paths) {
  const NoErrorDialogs quiet;
  DWORD failure = ERROR_PATH_NOT_FOUND;
  for (const std::string& path : paths) {
    ULARGE_INTEGER available{};
    ULARGE_INTEGER total{};
    if (GetDiskFreeSpaceExW(toLongPath(path + "/").c_str(), &available, &total, nullptr)) {
      return {available.QuadPart, total.QuadPart};
    }
    failure = GetLastError();
    // A file in place of a directory gives one of the last two.
    if (failure != ERROR_FILE_NOT_FOUND && failure != ERROR_PATH_NOT_FOUND && failure != ERROR_DIRECTORY &&
        failure != ERROR_INVALID_NAME) {
      break;
    }
  }
  throw osError(failure, "measure the space at", paths.at(0));
}

}  // namespace inno::platform
