#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace inno::win32 {

// One try at renaming `source` over `target`, read-only or not. After a failure nothing has changed.
// A file that is in use is EBUSY with that file's path, and a real lack of rights EACCES, though Windows
// gives one number for both. Another volume is EXDEV.
void moveOver(const std::string& source, const std::string& target);

// Has Windows move `source` over `target` at the next start or, without a target, delete it.
void scheduleForRestart(const std::string& source, const std::optional<std::string>& target);

}  // namespace inno::win32
