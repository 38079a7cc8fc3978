#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/error.h"

namespace inno::platform {

// An Error for an errno or Win32 number, with the code that Node would give it: "Cannot <action> '<path>': <reason>".
Error osError(uint32_t osCode, std::string_view action, const std::string& path);

// Throws osError for errno or GetLastError(). Call it before anything else can change them.
[[noreturn]] void throwLastError(std::string_view action, const std::string& path);

}  // namespace inno::platform
