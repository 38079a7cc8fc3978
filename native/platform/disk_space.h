#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace inno::platform {

struct DiskSpace {
  uint64_t free = 0;  // what this user may still write
  uint64_t total = 0;
};

// For the first of `paths` that exists: a path, then its ancestors. On an offline share it may block for minutes.
DiskSpace diskSpace(const std::vector<std::string>& paths);

}  // namespace inno::platform
