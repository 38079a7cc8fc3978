#pragma once

#include <optional>
#include <string>

#include "core/bytes.h"

namespace inno {

// 7-Zip on Windows stores a symbolic link or a junction as the REPARSE_DATA_BUFFER that NTFS has for it.
// Gives the target with "/" separators, or nothing for other data. The target is not checked in any way.
std::optional<std::string> targetOfReparseData(ByteView data);

}  // namespace inno
