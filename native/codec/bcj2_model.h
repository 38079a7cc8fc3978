#pragma once

#include <array>

#include "core/bytes.h"

// What the two directions of BCJ2 must agree on.
namespace inno::bcj2 {

inline constexpr size_t kPieceSize = size_t{128} * 1024;
inline constexpr size_t kOperandSize = 4;
inline constexpr uint8_t kCall = 0xE8;
inline constexpr uint8_t kJump = 0xE9;
inline constexpr uint8_t kEscape = 0x0F;  // the first byte of a long conditional jump

// The range coder is LZMA's. It moves on by a byte when its range falls below this.
inline constexpr uint32_t kLeastRange = 1U << 24;

// How likely an opcode is to keep its operand.
class Odds {
 public:
  // The part of the range that stands for a kept operand.
  uint32_t share(uint32_t range) const { return range / kCertain * kept_; }

  void learn(bool takenOut) { kept_ = takenOut ? kept_ - kept_ / kInertia : kept_ + (kCertain - kept_) / kInertia; }

 private:
  static constexpr uint32_t kCertain = 2048;
  static constexpr uint32_t kInertia = 32;

  uint32_t kept_ = kCertain / 2;
};

// Odds for each byte before a CALL, for JMP, and for the conditional jumps.
class Model {
 public:
  Odds& oddsOf(uint8_t previous, uint8_t opcode) {
    return odds_[opcode == kCall ? previous : opcode == kJump ? 256 : 257];
  }

 private:
  std::array<Odds, 258> odds_;
};

}  // namespace inno::bcj2
