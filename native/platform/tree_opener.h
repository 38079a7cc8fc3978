#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "platform/file.h"

namespace inno::platform {

// Joins a relative path with "/" to a directory, in the OS's own spelling.
std::string pathBelow(const std::string& root, std::string_view relative);

// Opens files that a walk has found below one directory, for one thread. Neighbours in a row are the quickest.
// On POSIX it refuses a link that has taken the place of the file, or of a directory above it, since the walk.
class TreeOpener {
 public:
  explicit TreeOpener(std::string root) : root_(std::move(root)) {}

  File open(std::string_view relative);

 private:
  std::string root_;
#if !defined(_WIN32)
  void enter(std::string_view directory);

  std::optional<File> directory_;
  std::string entered_;  // its relative path, which ends in "/" unless it is the root
#endif
};

}  // namespace inno::platform
