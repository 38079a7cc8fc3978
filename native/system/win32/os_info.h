#pragma once

#include <cstdint>
#include <string>

namespace inno::win32 {

struct WindowsVersion {
  uint32_t major = 0;
  uint32_t minor = 0;
  uint32_t build = 0;
  uint32_t machine = 0;  // the IMAGE_FILE_MACHINE_* number of the OS, not of this process
};

// Whatever the executable's manifest or compatibility mode says.
WindowsVersion windowsVersion();

// Whether the calling thread has the Administrators group enabled.
bool isElevated();

// The SID of the process's user, or of the one that it acts as: "S-1-5-…".
std::string userSid();

// The language of Windows's own menus, or else that of the user's formats for dates and numbers.
uint16_t userLanguageId(bool ofMenus);

}  // namespace inno::win32
