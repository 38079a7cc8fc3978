#pragma once

#include <cstdint>
#include <string>

namespace inno::win32 {

// Bit 0 is A:.
uint32_t logicalDrives();

// A DRIVE_* number for the volume that holds `path`, an absolute path under `root`, which ends in a backslash.
// Touches no media if the two are the same.
uint32_t driveType(const std::string& root, const std::string& path);

}  // namespace inno::win32
