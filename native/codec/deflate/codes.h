#pragma once

#include "codec/bit_reader.h"
#include "codec/deflate/table.h"

namespace inno::deflate {

using Bits = BitReader<BitOrder::kLowFirst>;

// Deflate64 has twice the window, and its last length symbol takes 16 extra bits.
enum class Variant { kDeflate, kDeflate64 };

inline constexpr size_t kLiteralSymbols = 288;
inline constexpr size_t kDistanceSymbols = 32;

// The two codes of a block.
struct Codes {
  void useFixed(Variant variant);
  void read(Bits& bits, Variant variant);

  Table<11, kLiteralSymbols> literals;  // with the lengths, and the end of the block
  Table<8, kDistanceSymbols> distances;
};

}  // namespace inno::deflate
