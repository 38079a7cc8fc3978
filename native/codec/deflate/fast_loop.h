#pragma once

#include "codec/deflate/codes.h"

namespace inno::deflate {

// How far copyMatch may write past the end of its match.
inline constexpr size_t kCopyOverrun = 32;

// `from` lies before `to`, and the two may overlap, so that a short pattern repeats.
INNO_ALWAYS_INLINE void copyMatch(uint8_t* to, size_t distance, size_t length) {
  const uint8_t* from = to - distance;
  const uint8_t* const end = to + length;
  if (distance >= 16) [[likely]] {
    // Most matches end within the first turn, which keeps the branch predictable.
    do {
      std::memcpy(to, from, 16);
      std::memcpy(to + 16, from + 16, 16);
      to += 32;
      from += 32;
    } while (to < end);
  } else if (distance == 1) {
    const uint8_t repeated = *from;
    for (; to < end; to += 32) std::memset(to, repeated, 32);
  } else if (distance >= 8) {
    for (; to < end; to += 16, from += 16) {
      std::memcpy(to, from, 8);
      std::memcpy(to + 8, from + 8, 8);
    }
  } else {
    // Only the first `distance` bytes of the word are right, and the next turn overwrites the others.
    const auto pattern = loadLittle<uint64_t>(from);
    for (; to < end; to += distance) storeLittle(to, pattern);
  }
}

// Decodes symbols to `out`, without checking bounds for each, and returns the end of its output. It stops near the end
// of the input's current piece, at `limit` or less than 300 bytes past it, and before any `Rare` symbol.
// `start` is the oldest byte that a match may copy.
using FastLoop = uint8_t* (*)(const Codes& codes, Bits::Place& input, const uint8_t* start, uint8_t* out,
                              const uint8_t* limit);

FastLoop chooseFastLoop();

[[noreturn]] inline void throwTooFarBack() { throwCorrupt("A deflate match starts before the data"); }

}  // namespace inno::deflate
