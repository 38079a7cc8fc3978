#pragma once

#include <bit>
#include <utility>

#include "core/bytes.h"
#include "core/cpu.h"

namespace inno::lzma {

// Where each hash was last seen. An entry keeps as many bits of the position as the dictionary needs, and in the rest
// more bits of the hash, so that most collisions are known without a look at the data.
// An answer is only a guess, and the caller compares the bytes. So the table is never cleared or moved.
class PositionTable {
 public:
  PositionTable(uint8_t* zeroedMemory, uint32_t slotBits, uint32_t dictionarySize)
      : slots_(reinterpret_cast<uint32_t*>(zeroedMemory)),
        checkBits_(static_cast<uint32_t>(std::countl_zero(dictionarySize - 1))),
        shift_(32 - slotBits) {}

  static size_t memoryFor(uint32_t slotBits) { return sizeof(uint32_t) << slotBits; }

  uint32_t& operator[](uint32_t slot) const { return slots_[slot]; }
  uint32_t slotOf(uint32_t hash) const { return hash >> shift_; }

  // The hash's low bits depend on few of the string's, so the high ones are mixed in.
  uint32_t entryOf(uint32_t hash, uint32_t position) const {
    return (position << checkBits_) | ((hash ^ (hash >> 7)) & ((1U << checkBits_) - 1));
  }

  // How far back the older entry lies. A difference in the check bits is rotated to the top, beyond the dictionary.
  uint32_t distanceBetween(uint32_t entry, uint32_t older) const {
    return ((entry - older) >> checkBits_) | ((entry - older) << (32 - checkBits_));
  }

  // Notes `position`, and returns how far back the hash was seen before.
  uint32_t exchange(uint32_t hash, uint32_t position) const {
    const uint32_t entry = entryOf(hash, position);
    return distanceBetween(entry, std::exchange(slots_[slotOf(hash)], entry));
  }

 private:
  uint32_t* slots_;
  uint32_t checkBits_;
  uint32_t shift_;
};

}  // namespace inno::lzma
