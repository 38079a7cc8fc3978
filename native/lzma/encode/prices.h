#pragma once

#include "lzma/encode/symbols.h"
#include "lzma/encode/vectors.h"

// What symbols would cost under the present model, in 32nds of a bit. Only integers are used, so that every platform
// gets the same.
namespace inno::lzma {

// Prices are kept shifted left, which leaves the optimal parser the low bits to say what was bought.
inline constexpr uint32_t kPriceShift = 13;
inline constexpr uint32_t kOneBit = 32U << kPriceShift;
inline constexpr uint32_t kLengthShift = 4;

extern const std::array<uint8_t, 2048> kBitPrices;  // by the chance of the bit, unshifted

INNO_ALWAYS_INLINE uint32_t unshiftedPrice(uint32_t probability, uint32_t bit) {
  return kBitPrices[probability ^ ((0U - bit) & 2047)];
}

INNO_ALWAYS_INLINE uint32_t priceOf(uint32_t probability, uint32_t bit) {
  return unshiftedPrice(probability, bit) << kPriceShift;
}

// `expected` counts only after a match.
INNO_ALWAYS_INLINE uint32_t literalPrice(const Probability* table, uint32_t byte, bool afterMatch, uint32_t expected) {
  uint32_t price = 0;
  if (afterMatch) {
    SymbolCoder::forEachMatchedBit(byte, expected,
                                   [&](uint32_t index, uint32_t bit) { price += unshiftedPrice(table[index], bit); });
  } else {
    INNO_UNROLLED
    for (uint32_t left = 8; left > 0; --left)
      price += unshiftedPrice(table[(byte | 0x100) >> left], (byte >> (left - 1)) & 1);
  }
  return price << kPriceShift;
}

// The prices that are too slow to work out at each use, and change slowly.
struct Prices {
  static constexpr uint32_t kMostPositionStates = 4;
  // By the length, which is also in each entry, at kLengthShift.
  using Lengths = std::array<uint32_t, kLongestMatch + kLanes>;

  void updateLengths(const SymbolCoder& symbols, uint32_t longest);
  void updateDistances(const Model& model);

  // What a distance costs beyond its slot.
  uint32_t lowBitsOf(uint32_t code) const { return lowBits[std::min(code, kFirstAlignedCode + (code & 15))]; }

  std::array<Lengths, kMostPositionStates> matchLengths{};
  std::array<Lengths, kMostPositionStates> repeatLengths{};
  // For the lengths from 2 to 9, and then eight times for any longer one.
  std::array<std::array<uint32_t, size_t{2} * kLanes>, 64> slots{};
  std::array<uint32_t, kFirstAlignedCode + 16> lowBits{};
};

}  // namespace inno::lzma
