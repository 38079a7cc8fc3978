#pragma once

#include <array>

#include "core/bytes.h"
#include "platform/memory.h"

namespace inno::ppmd {

// A place in the arena, or 0 for none.
using Offset = uint32_t;

// The model's memory. Recent text grows from the bottom, and the rest is handed out in units of 12 bytes.
// The model starts afresh whenever this runs out, in the encoder as here. So every choice of a block is part of the
// format, and a better allocator would decode wrongly.
class Arena {
 public:
  static constexpr uint32_t kUnit = 12;
  static constexpr size_t kSizeClasses = 38;

  explicit Arena(uint32_t size);

  void clear();

  template <typename T>
  T* at(Offset offset) const {
    return reinterpret_cast<T*>(pages_.data() + offset);
  }

  Offset offsetOf(const void* place) const {
    return static_cast<Offset>(static_cast<const uint8_t*>(place) - pages_.data());
  }

  // These give 0 when memory has run out. The first two bytes of a block in use must never both be zero.
  Offset takeContext();
  Offset take(uint32_t units);
  Offset growByOneUnit(Offset block, uint32_t units);

  Offset shrink(Offset block, uint32_t units, uint32_t fewerUnits);
  void release(Offset block, uint32_t units);

  // Returns false if that was the last byte that fits.
  bool appendText(uint8_t byte) {
    *at<uint8_t>(textEnd_++) = byte;
    return textEnd_ < unitsStart_;
  }

  void dropLastText() { --textEnd_; }
  Offset textEnd() const { return textEnd_; }

 private:
  // A free block starts with these fields. The links are apart, since merging walks one list while it fills the others.
  enum Field : uint32_t { kInUse = 0, kUnits = 2, kNextFree = 4, kNextToMerge = 8 };

  template <typename T>
  T get(Offset block, Field field) const {
    return loadLittle<T>(at<uint8_t>(block + field));
  }

  template <typename T>
  void set(Offset block, Field field, uint32_t value) {
    storeLittle(at<uint8_t>(block + field), static_cast<T>(value));
  }

  void push(Offset block, size_t sizeClass);
  Offset pop(size_t sizeClass);
  void releaseExactly(Offset block, uint32_t units);
  Offset takeWhenShort(size_t sizeClass);
  void mergeFreeBlocks();

  const Offset start_;
  const Offset end_;
  platform::Pages pages_;
  Offset textEnd_ = 0;
  Offset unitsStart_ = 0;
  // The units that were never used. Lists of symbols come from the low end, and contexts from the high end.
  Offset gapStart_ = 0;
  Offset gapEnd_ = 0;
  uint32_t failuresUntilMerge_ = 0;
  std::array<Offset, kSizeClasses> free_{};
};

}  // namespace inno::ppmd
