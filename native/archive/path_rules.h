#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The one place that decides where an archive's names may lead.
namespace inno::paths {

// The parts between separators, without empty ones and ".". On Windows a backslash separates too.
std::vector<std::string_view> split(std::string_view path);

// For listings: the parts joined by "/". It refuses nothing.
std::string tidy(std::string_view path);

// The path below the destination, without its first `strip` parts, or nothing if no part is left.
// Throws ERR_UNSAFE_PATH, or ERR_LIMIT_EXCEEDED for a path that no OS accepts.
std::optional<std::string> confine(std::string_view path, size_t strip);

// Whether Windows would take the start of the text for a drive, as in "a:b".
bool hasDriveOnWindows(std::string_view text);

// Whether a link's target starts from somewhere other than the link's own directory.
bool isRooted(std::string_view target);

// Whether the text of the target alone leads out. `link` comes from confine().
// Throws as confine() does for a target that no link may have.
bool pointsOutside(const std::string& link, std::string_view target);

[[noreturn]] void throwUnsafe(std::string_view path, std::string_view reason);

// "" for a path of one part.
std::string_view parentOf(std::string_view path);

}  // namespace inno::paths
