#include "platform/tree_opener.h"

#include <algorithm>

namespace inno::platform {

std::string pathBelow(const std::string& root, std::string_view relative) {
  std::string path = root.ends_with('\\') ? root : root + '\\';
  path += relative;
  std::replace(path.begin(), path.end(), '/', '\\');
  return path;
}

File TreeOpener::openRelative(std::string_view relative) { return File::openForReading(pathBelow(root_, relative)); }

File TreeOpener::openAbsolute(std::string path) { return File::openForReading(path); }

}  // namespace inno::platform
