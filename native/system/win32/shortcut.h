#pragma once

#include <cstdint>
#include <optional>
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

// What a shortcut starts, as it is stored: variables are not expanded, and a target that has moved is not searched for.
struct ShortcutCommand {
  std::string target;  // empty if it is not a file, such as a page of the Control Panel
  std::string arguments;
  std::string workingDirectory;
};

// Gives nothing if the file is missing or is no shortcut.
std::optional<ShortcutCommand> readShortcut(const std::string& path);

}  // namespace inno::win32
