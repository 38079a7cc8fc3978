#pragma once

#include <memory>
#include <optional>

#include "core/bytes.h"
#include "lzma/model.h"
#include "platform/memory.h"

namespace inno::lzma {

// The dictionary, which is also the output buffer: a ring with margins, so that copying a match checks no bounds.
//
//   | lead | ............ ring ............ | slack |
//
// A symbol is always written whole and may run into the slack. On wrapping, the last `lead` bytes and that overrun are
// copied to the start, so no match's source is ever split. Addresses equal stream positions modulo 16.
class Window {
 public:
  // Until `kept` bytes have been written since a reset, none is overwritten.
  explicit Window(uint32_t dictionarySize, uint32_t kept = 0);

  static uint64_t memoryFor(uint32_t dictionarySize) { return ringSizeFor(dictionarySize) + 2 * kMargin + kAlignment; }

  // Forgets the history. What was written must have been taken.
  void reset();

  // Starts a piece of output and returns how much may be written to it, at least one byte.
  size_t beginPiece();
  ByteView piece() const { return {pieceStart_, position_}; }

  void append(ByteView bytes);

  // Lends the window to the symbol loop for about `size` bytes, and takes it back.
  void lend(LoopState& loop, size_t size) const;
  void takeBack(const LoopState& loop) { position_ = loop.out; }

 private:
  static constexpr size_t kAlignment = 64;
  static constexpr size_t kMargin = 320;  // the longest match and one wide copy
  static_assert(kMargin >= kLongestMatch + 32 && kMargin % kAlignment == 0);

  static uint64_t ringSizeFor(uint32_t dictionarySize) {
    return (uint64_t{dictionarySize} + 2 * kMargin) / kAlignment * kAlignment;
  }

  const uint32_t dictionarySize_;
  size_t ringSize_ = 0;
  std::unique_ptr<uint8_t[]> small_;
  std::optional<platform::Pages> large_;
  uint8_t* start_ = nullptr;
  uint8_t* pieceStart_ = nullptr;
  uint8_t* position_ = nullptr;
  bool wrapped_ = false;
};

}  // namespace inno::lzma
