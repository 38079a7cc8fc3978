#include "platform/tree_opener.h"

namespace inno::platform {

std::string pathBelow(const std::string& root, std::string_view relative) {
  std::string path;
  path.reserve(root.size() + 1 + relative.size());
  return std::move(path.append(root).append(root.ends_with('/') ? "" : "/").append(relative));
}

File TreeOpener::open(std::string_view relative) { return File::openForReading(pathBelow(root_, relative)); }

}  // namespace inno::platform
