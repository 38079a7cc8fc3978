#pragma once

#include "lzma/encode/levels.h"
#include "lzma/encode/position_table.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// A quick first pass, which finds what need not be searched: long repeats, and data that is compressed already.
class Survey {
 public:
  explicit Survey(const Tuning& tuning);

  static size_t memoryFor(const Tuning& tuning);

  // Sets the slice's spans. It must see the slices in order.
  void divide(Slice& slice);

 private:
  enum class Piece : uint8_t { kOrdinary, kNoise, kRepeatedNoise };

  void findAnchors(const Slice& slice);
  bool tryRepeat(Slice& slice, uint32_t offset, uint32_t distance);
  void addUpTo(Slice& slice, uint32_t end);

  platform::Pages memory_;
  PositionTable table_;
  uint32_t longRepeat_;
  uint32_t lastDistance_ = 1;

  // Of the present slice.
  std::vector<Piece> pieces_;
  std::vector<uint32_t> anchors_;
  uint32_t divided_ = 0;
  uint32_t compared_ = 0;
};

}  // namespace inno::lzma
