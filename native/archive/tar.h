#pragma once

#include <map>
#include <optional>

#include "archive/entry.h"

namespace inno {

// Reads the headers of a ustar, pax, GNU or V7 archive.
class TarReader {
 public:
  static constexpr size_t kBlockSize = 512;
  using Overrides = std::map<std::string, std::string, std::less<>>;

  static bool isHeader(ByteView block);

  explicit TarReader(Cursor& cursor) : cursor_(cursor) {}

  // The next entry, whose content then stands at the cursor. What is left of the last one's is skipped.
  std::optional<Entry> next();

 private:
  Entry readEntry(ByteView block, Overrides overrides);
  std::string readExtension(uint64_t size);
  void expectContent(uint64_t size);

  Cursor& cursor_;
  uint64_t nextHeader_ = 0;
  Overrides global_;
};

}  // namespace inno
