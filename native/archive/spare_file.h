#pragma once

#include <optional>
#include <string>

#include "archive/file_input.h"

namespace inno {

// Keeps contents that may be needed later, one after another in a file that is made on first use. Most never are, so
// failing to keep one is no error, and the file takes at most half of the free space.
class SpareFile {
 public:
  explicit SpareFile(std::string path) : path_(std::move(path)) {}

  // Returns where the content lies, if it was kept.
  std::optional<uint64_t> keep(Reader& content, uint64_t size);

  // Nothing more is kept after this.
  ReaderPtr open(uint64_t offset, uint64_t size);

 private:
  void create();

  const std::string path_;
  bool wasCreated_ = false;
  std::optional<platform::File> file_;  // while it takes more
  uint64_t size_ = 0;
  uint64_t room_ = 0;
  std::unique_ptr<Input> input_;
};

}  // namespace inno
