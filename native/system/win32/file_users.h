#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace inno::win32 {

struct FileUser {
  uint32_t pid = 0;
  std::string name;  // of the executable or, if we may not ask the process, of the application
};

// The processes that Restart Manager knows to have any of these files open or loaded.
std::vector<FileUser> processesUsing(const std::vector<std::string>& paths);

}  // namespace inno::win32
