#pragma once

#include "lzma/encode/levels.h"
#include "lzma/encode/position_table.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// A parser wants, for each length, the nearest match that is at least that long. A binary tree finds them with a chain
// of cache misses. Here one table for each of a few lengths answers with one access, whose address is known in advance.
// The tables share nothing, so each can run on another thread.
class MatchFinder {
 public:
  explicit MatchFinder(const Tuning& tuning);

  static size_t memoryFor(const Tuning& tuning);

  // Fills one table's row of the slice's candidates. Each table must see the slices in order.
  void find(size_t table, const Slice& slice) const;

 private:
  platform::Pages memory_;
  std::vector<TableShape> shapes_;
  std::vector<PositionTable> tables_;
};

}  // namespace inno::lzma
