#pragma once

#include <bit>
#include <utility>

#include "core/bytes.h"
#include "core/cpu.h"

namespace inno::lzma {

// Hashes the `length` bytes at `at`, which take `kWords` words of eight. The high bits are the good ones.
template <uint32_t kWords>
INNO_ALWAYS_INLINE uint64_t hashString(const uint8_t* at, uint32_t length) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  if constexpr (kWords == 1) {
    return (loadLittle<uint64_t>(at) << (64 - 8 * length)) * kOdd;
  } else {
    uint64_t hash = loadLittle<uint64_t>(at + length - 8) * kOdd;
    for (uint32_t word = 0; word + 1 < kWords; ++word) {
      hash = (std::rotl(hash, 29) ^ loadLittle<uint64_t>(at + size_t{8} * word)) * kOdd;
    }
    return hash;
  }
}

// Where each hash was last seen. A slot keeps as many bits of the position as the dictionary needs, and in the rest
// more bits of the hash, so that most collisions are known without a look at the data.
// An answer is only a guess, and the caller compares the bytes. So the table is never cleared or moved.
class PositionTable {
 public:
  PositionTable(uint8_t* zeroedMemory, uint32_t slotBits, uint32_t dictionarySize)
      : slots_(reinterpret_cast<uint32_t*>(zeroedMemory)),
        checkBits_(std::countl_zero(dictionarySize - 1)),
        shift_(64 - static_cast<int>(slotBits)) {}

  static size_t memoryFor(uint32_t slotBits) { return sizeof(uint32_t) << slotBits; }

  INNO_ALWAYS_INLINE uint32_t* slotOf(uint64_t hash) const { return slots_ + (hash >> shift_); }

  // Notes `position`, and returns how far back the hash was seen before. If it was not, the result is zero or beyond
  // the dictionary, since a difference in the check bits is rotated to the top.
  INNO_ALWAYS_INLINE uint32_t exchange(uint64_t hash, uint32_t position) const {
    const uint32_t check = static_cast<uint32_t>(hash >> (shift_ - checkBits_)) & ((1U << checkBits_) - 1);
    const uint32_t entry = (position << checkBits_) | check;
    return std::rotr(entry - std::exchange(*slotOf(hash), entry), checkBits_);
  }

 private:
  uint32_t* slots_;
  int checkBits_;
  int shift_;
};

}  // namespace inno::lzma
