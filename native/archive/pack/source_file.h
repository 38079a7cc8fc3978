#pragma once

#include <memory>
#include <optional>
#include <string>

#include "platform/tree_opener.h"

// The files that go into an archive. Each must be, until its last byte is read, as it was when it was found.
namespace inno::pack {

// Stands for a file's kind, size and times. It fits a JS number.
uint64_t stampOf(const platform::FileStatus& status);

struct SourceFile {
  std::shared_ptr<const std::string> root;  // what the caller named; links on the way to it are followed
  std::string relative;                     // the way from there, through no link; empty if `root` is the file
  uint64_t stamp = 0;

  std::string path() const { return relative.empty() ? *root : platform::pathBelow(*root, relative); }

  // These throw ERR_FILE_CHANGED, or ENOENT for a file that is gone.
  void expectUnchanged(const platform::FileStatus& status) const;
  void expectInPlace() const;
  [[noreturn]] void throwChanged() const;
};

// For one thread. It is quickest when neighbours are opened one after another.
class SourceOpener {
 public:
  platform::File open(const SourceFile& file);

 private:
  std::string root_;
  std::optional<platform::TreeOpener> tree_;
};

// As File::readAt, but it reports what has taken the file's place as a change.
size_t readSource(const SourceFile& source, const platform::File& file, uint64_t offset, MutableBytes into);

}  // namespace inno::pack
