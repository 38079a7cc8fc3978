#pragma once

#include <cstdint>
#include <string>

#include "core/bytes.h"

namespace inno::win32 {

// An empty string leaves its field out.
struct Shortcut {
  std::string target;
  std::string arguments;
  std::string workingDirectory;
  std::string icon;
  int iconIndex = 0;
  std::string description;
  uint16_t hotkey = 0;
  int show = 0;  // SW_*
  std::string appUserModelId;
  std::string toastActivatorClsid;
  bool preventPinning = false;
  bool excludeFromShowInNewInstall = false;
};

// The bytes of the .lnk file. The shell's own saving takes no long path, and truncates before it writes.
Bytes buildShortcut(const Shortcut& shortcut);

}  // namespace inno::win32
