#pragma once

#include <array>

#include "codec/bit_reader.h"

namespace inno {

// One of bzip2's Huffman codes. Short codes take one look-up; the rare long ones are found length by length.
class HuffmanCode {
 public:
  static constexpr size_t kMostSymbols = 258;
  static constexpr unsigned kLongest = 20;

  // `lengths` has one length a symbol, within the limits above, and 0 for a symbol without a code.
  // A code may leave bit patterns unused: meeting one is the error.
  void assign(ByteView lengths) {
    counts_.fill(0);
    for (const uint8_t length : lengths) ++counts_[length];

    std::array<uint32_t, kLongest + 1> nextCode{};
    std::array<uint32_t, kLongest + 1> nextRank{};
    for (uint32_t length = 1, code = 0, rank = 0; length <= kLongest; ++length, code *= 2) {
      nextCode[length] = code;
      nextRank[length] = rank;
      code += counts_[length];
      rank += counts_[length];
      if (code > 1U << length) throwCorrupt("A Huffman table has more codes than fit");
    }

    table_.fill(0);
    for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
      const unsigned length = lengths[symbol];
      if (length == 0) continue;
      ranked_[nextRank[length]++] = static_cast<uint16_t>(symbol);
      if (length <= kTableBits) enter(nextCode[length]++, length, symbol);
    }
  }

  // The reader must have been refilled.
  INNO_ALWAYS_INLINE unsigned decode(BitReader<BitOrder::kHighFirst>& bits) const {
    unsigned entry = table_[bits.peek(kTableBits)];
    if (entry == 0) entry = findLong(bits.peek(kLongest));
    bits.takeHeld(entry % kLengthRange);
    return entry / kLengthRange;
  }

 private:
  static constexpr unsigned kTableBits = 10;
  static constexpr unsigned kLengthRange = 32;  // an entry is symbol * kLengthRange + length

  void enter(uint32_t code, unsigned length, size_t symbol) {
    const unsigned spare = kTableBits - length;
    std::fill_n(&table_[code << spare], size_t{1} << spare, static_cast<uint16_t>(symbol * kLengthRange + length));
  }

  unsigned findLong(uint32_t upcoming) const {
    // `beyond` is how far the bits so far lie past the first code of their length.
    for (uint32_t length = 1, beyond = 0, rank = 0; length <= kLongest; ++length) {
      beyond = beyond * 2 + ((upcoming >> (kLongest - length)) & 1);
      if (beyond < counts_[length]) return ranked_[rank + beyond] * kLengthRange + length;
      beyond -= counts_[length];
      rank += counts_[length];
    }
    throwCorrupt("The data has a code that its Huffman table lacks");
  }

  std::array<uint16_t, size_t{1} << kTableBits> table_{};
  std::array<uint16_t, kLongest + 1> counts_{};
  std::array<uint16_t, kMostSymbols> ranked_{};  // in the order of their codes
};

}  // namespace inno
