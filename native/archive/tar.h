#pragma once

#include <array>
#include <functional>
#include <optional>

#include "archive/entry.h"
#include "archive/pax.h"

namespace inno {

// Reads the headers of a ustar, pax, GNU or V7 archive.
class TarReader {
 public:
  static constexpr size_t kBlockSize = 512;

  static bool isHeader(ByteView block);

  explicit TarReader(Cursor& cursor) : cursor_(cursor) {}

  // The next entry, whose stored content then stands at the cursor. What is left of the last one's is skipped.
  std::optional<Entry> next();

  // Where the last entry's content ends, with its padding.
  uint64_t endOfEntry() const { return nextHeader_; }

  struct Leftover {
    Skipped skipped;
    bool isDamage;  // entries follow a single block of zeros, which is what a header that was wiped looks like
  };

  // After the last entry: tells what tar would pass over, if that is not all zeros. It reads up to the first entry
  // there. `onBlock` may throw to end a long search.
  std::optional<Leftover> findLeftover(const std::function<void()>& onBlock);

 private:
  using Block = std::array<uint8_t, kBlockSize>;

  // What the headers before an entry's own say about it.
  struct Extensions {
    tar::PaxValues pax;
    tar::PaxSparse sparse;
    std::string longName;
    std::string longLinkTarget;
  };

  void readExtension(char flag, uint64_t size, Extensions& extensions);
  Entry readEntry(const Block& block, Extensions extensions);
  SparseMap readOldSparseMap(const Block& header);
  SparseMap readLeadingSparseMap();
  std::string readText(uint64_t size);
  void expectContent(uint64_t size);

  Cursor& cursor_;
  uint64_t nextHeader_ = 0;
  tar::PaxValues global_;
};

}  // namespace inno
