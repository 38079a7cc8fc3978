#pragma once

#include <string_view>

namespace inno::files {

// Why a file cannot have this name on Windows, as the end of a sentence about it. Null if it can.
const char* whyWindowsRefuses(std::string_view name);

}  // namespace inno::files
