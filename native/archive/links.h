#pragma once

#include <functional>
#include <optional>
#include <string>

namespace inno {

struct LinkStep {
  bool isDirectory = false;
  std::string linkTarget;  // empty unless it is a link
  bool pointsOutside = false;
};

enum class LinkEnd { kDirectory, kOutside, kOther };

// Follows a link part by part as the OS will, through any others on the way. `lookUp` tells what a path below the
// destination is. A link that ever leaves the destination ends outside, even if it would come back.
LinkEnd followLink(const std::string& link, const std::function<std::optional<LinkStep>(const std::string&)>& lookUp);

}  // namespace inno
