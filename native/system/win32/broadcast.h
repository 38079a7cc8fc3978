#pragma once

#include <cstdint>
#include <string>

namespace inno::win32 {

// Sends WM_SETTINGCHANGE to every top-level window, and tells whether they all answered within `timeoutMs` in all.
bool broadcastSettingChange(const std::string& area, uint32_t timeoutMs);

}  // namespace inno::win32
