#pragma once

#include <sys/stat.h>

#include "platform/file.h"

namespace inno::platform {

inline FileStatus toStatus(const struct stat& raw) {
#ifdef __APPLE__
  const timespec modified = raw.st_mtimespec;
#else
  const timespec modified = raw.st_mtim;
#endif
  const FileKind kind = S_ISREG(raw.st_mode)   ? FileKind::kFile
                        : S_ISDIR(raw.st_mode) ? FileKind::kDirectory
                        : S_ISLNK(raw.st_mode) ? FileKind::kLink
                                               : FileKind::kOther;
  return {kind, static_cast<uint64_t>(raw.st_size), {modified.tv_sec, static_cast<uint32_t>(modified.tv_nsec)}};
}

}  // namespace inno::platform
