#include "platform/tree_opener.h"

#include <fcntl.h>

#include <cerrno>

#include "platform/os_error.h"

namespace inno::platform {

std::string pathBelow(const std::string& root, std::string_view relative) {
  std::string path;
  path.reserve(root.size() + 1 + relative.size());
  path.append(root).append(root.ends_with('/') ? "" : "/").append(relative);
  return path;
}

File TreeOpener::openRelative(std::string_view relative) {
  const size_t nameStart = relative.rfind('/') + 1;  // 0 without one
  const File& directory = enter(relative.substr(0, nameStart));
  return openIn(&directory, pathBelow(root_, relative), relative.size() - nameStart, O_NOFOLLOW);
}

File TreeOpener::openAbsolute(std::string path) {
  if (!rootDirectory_ && !root_.empty()) {
    try {
      rootDirectory_ = openIn(nullptr, root_, root_.size(), O_DIRECTORY);
    } catch (const Error&) {
      root_.clear();  // its files may still be readable, and otherwise the error should name one of them
    }
  }
  const size_t nameSize = path.size() - root_.size();
  if (!rootDirectory_ || nameSize == 0 || path[root_.size()] == '/') return File::openForReading(path);
  return openIn(&*rootDirectory_, std::move(path), nameSize, 0);
}

const File& TreeOpener::enter(std::string_view directory) {
  if (!rootDirectory_) rootDirectory_ = openIn(nullptr, root_, root_.size(), O_DIRECTORY);
  if (!directory.starts_with(entered_)) entered_.clear();
  while (entered_.size() < directory.size()) {
    const size_t end = directory.find('/', entered_.size());
    const File& parent = entered_.empty() ? *rootDirectory_ : *directory_;
    directory_ =
        openIn(&parent, pathBelow(root_, directory.substr(0, end)), end - entered_.size(), O_DIRECTORY | O_NOFOLLOW);
    entered_ = directory.substr(0, end + 1);
  }
  return entered_.empty() ? *rootDirectory_ : *directory_;
}

File TreeOpener::openIn(const File* directory, std::string path, size_t nameSize, int flags) {
  const int base = directory != nullptr ? static_cast<int>(directory->handle_) : AT_FDCWD;
  const char* name = path.c_str() + path.size() - nameSize;
  for (;;) {
    const int handle = openat(base, name, flags | O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (handle != -1) return {handle, std::move(path)};
    if (errno != EINTR) throwLastError("open", path);
  }
}

}  // namespace inno::platform
