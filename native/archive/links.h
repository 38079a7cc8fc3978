#pragma once

#include <functional>
#include <optional>
#include <string>

namespace inno {

struct LinkStep {
  bool isDirectory = false;
  std::string linkTarget;  // empty unless it is a link
};

// Follows a link part by part as the OS will, through any others on the way. `lookUp` tells what a path below the
// destination is. Returns whether it ends at a directory. Throws ERR_UNSAFE_PATH if it ever leaves the destination.
bool followLink(const std::string& link, const std::function<std::optional<LinkStep>(const std::string&)>& lookUp);

}  // namespace inno
