#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "platform/file.h"

namespace inno::platform {

// Joins a relative path with "/" to a directory, in the OS's own spelling.
std::string pathBelow(const std::string& root, std::string_view relative);

// Opens many files below one directory, for one thread. On POSIX that spares the OS the way down to it each time.
class TreeOpener {
 public:
  explicit TreeOpener(std::string root) : root_(std::move(root)) {}

  // For a file that a walk has found. On POSIX it refuses a link that has since taken the place of the file, or of a
  // directory above it.
  File openRelative(std::string_view relative);

  // As File::openForReading. `path` starts with the root, which is empty or ends in "/".
  File openAbsolute(std::string path);

 private:
  std::string root_;
#if !defined(_WIN32)
  // `directory` is relative, and is empty or ends in "/".
  const File& enter(std::string_view directory);

  // Opens the last `nameSize` bytes of `path`.
  static File openIn(const File* directory, std::string path, size_t nameSize, int flags);

  std::optional<File> rootDirectory_;
  std::optional<File> directory_;
  std::string entered_;  // the path of `directory_`
#endif
};

}  // namespace inno::platform
