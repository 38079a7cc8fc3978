#pragma once

#include <string>
#include <vector>

namespace inno::platform {

struct Mount {
  std::string root;
  std::string fileSystem;
  std::string device;
  bool removable = false;  // where the mount table tells; Linux keeps that in /sys
};

// The kernel's table, oldest first. No file system is asked anything.
std::vector<Mount> listMounts();

}  // namespace inno::platform
