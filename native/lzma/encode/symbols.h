#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "core/cpu.h"
#include "lzma/model.h"

namespace inno::lzma {

inline constexpr uint32_t kShortestMatch = 2;
inline constexpr uint32_t kFirstAlignedSlot = 14;
inline constexpr uint32_t kFirstAlignedCode = 128;

// A distance is coded less one. Its slot is made of the position of the top bit and of the bit after it.
INNO_ALWAYS_INLINE uint32_t slotOf(uint32_t code) {
  const auto top = static_cast<uint32_t>(31 - std::countl_zero(code | 2));
  return 2 * top - 2 + (code >> (top - 1));
}

// Turns literals and matches into bits, for a RangeEncoder or a Learner, and keeps the model as the decoder will.
// Its trees have the child 2n + bit, the mirror image of the decoder's. Copying it saves its state.
class SymbolCoder {
 public:
  explicit SymbolCoder(Properties properties)
      : literalMask_(properties.literalMask()),
        literalStride_(properties.literalStride()),
        positionMask_(properties.positionMask()) {
    literals_.fill(kEvenOdds);
    std::memcpy(&model, literals_.data(), sizeof model);
  }

  uint32_t positionStates() const { return positionMask_ + 1; }
  uint32_t positionState(const uint8_t* at) const { return lowBits(at) & positionMask_; }
  const Probability* literalTable(const uint8_t* at) const { return &literals_[literalOffset(at)]; }

  template <typename Bits>
  INNO_ALWAYS_INLINE void literal(Bits& bits, const uint8_t* at) {
    bits.bit(model.isMatch[state][positionState(at)], 0);
    Probability* const table = &literals_[literalOffset(at)];
    if (state < kFirstStateAfterMatch) {
      tree<8>(bits, table, *at);
    } else {
      forEachMatchedBit(*at, *(at - distances[0]), [&](uint32_t index, uint32_t bit) { bits.bit(table[index], bit); });
    }
    state = kStateAfterLiteral[state];
  }

  // After a match, a literal's bits have probabilities of their own for as long as they agree with the byte that would
  // have continued the match.
  template <typename Visit>
  static INNO_ALWAYS_INLINE void forEachMatchedBit(uint32_t byte, uint32_t expected, Visit visit) {
    const uint32_t differing = byte ^ expected;
    uint32_t agreeing = 0x100;
    INNO_UNROLLED
    for (uint32_t done = 0; done < 8; ++done) {
      visit(agreeing + ((expected << (done + 1)) & agreeing) + ((byte | 0x100) >> (8 - done)),
            (byte >> (7 - done)) & 1);
      agreeing &= ~(differing << (done + 1));
    }
  }

  // `length` is at most kLongestMatch. A single byte can only repeat the last distance, and is otherwise a literal.
  template <typename Bits>
  INNO_ALWAYS_INLINE void match(Bits& bits, const uint8_t* at, uint32_t length, uint32_t distance) {
    if (length == 1 && distance != distances[0]) return literal(bits, at);
    const uint32_t position = positionState(at);
    const bool isRepeat = std::min({distance ^ distances[0], distance ^ distances[1], distance ^ distances[2],
                                    distance ^ distances[3]}) == 0;
    bits.bit(model.isMatch[state][position], 1);
    bits.bit(model.isRepeat[state], isRepeat);
    if (!isRepeat) {
      codeLength(bits, model.matchLength, position, length);
      codeDistance(bits, length, distance - 1);
      distances = {distance, distances[0], distances[1], distances[2]};
      state = stateAfterMatch(state);
      return;
    }
    bits.bit(model.isOlderThanFirst[state], distance != distances[0]);
    if (distance == distances[0]) {
      bits.bit(model.isLongRepeat[state][position], length > 1);
      if (length == 1) {
        state = stateAfterShortRepeat(state);
        return;
      }
    } else {
      bits.bit(model.isOlderThanSecond[state], distance != distances[1]);
      if (distance != distances[1]) {
        bits.bit(model.isOlderThanThird[state], distance != distances[2]);
        if (distance != distances[2]) distances[3] = distances[2];
        distances[2] = distances[1];
      }
      distances[1] = distances[0];
      distances[0] = distance;
    }
    codeLength(bits, model.repeatLength, position, length);
    state = stateAfterRepeat(state);
  }

  // The marker is a match whose distance wraps around to zero.
  template <typename Bits>
  void endMarker(Bits& bits, const uint8_t* at) {
    match(bits, at, kShortestMatch, kEndMarker + 1);
  }

  Model model;
  uint32_t state = 0;
  std::array<uint32_t, 4> distances = {1, 1, 1, 1};

 private:
  // See Slice::window.
  static uint32_t lowBits(const uint8_t* at) { return static_cast<uint32_t>(reinterpret_cast<uintptr_t>(at)); }

  uint32_t literalOffset(const uint8_t* at) const {
    return (((lowBits(at) << 8) + at[-1]) & literalMask_) * literalStride_;
  }

  template <uint32_t kDepth, typename Bits>
  static INNO_ALWAYS_INLINE void tree(Bits& bits, Probability* nodes, uint32_t value) {
    INNO_UNROLLED
    for (uint32_t left = kDepth; left > 0; --left)
      bits.bit(nodes[(value | (1U << kDepth)) >> left], (value >> (left - 1)) & 1);
  }

  template <typename Bits>
  static INNO_ALWAYS_INLINE void reversedTree(Bits& bits, Probability* nodes, uint32_t value, uint32_t depth) {
    for (uint32_t node = 1; depth > 0; --depth, value >>= 1) {
      bits.bit(nodes[node], value & 1);
      node = 2 * node + (value & 1);
    }
  }

  template <typename Bits>
  static INNO_ALWAYS_INLINE void codeLength(Bits& bits, LengthModel& lengths, uint32_t position, uint32_t length) {
    bits.bit(lengths.choice, length >= 10);
    if (length < 10) return tree<3>(bits, lengths.low[position], length - 2);
    bits.bit(lengths.secondChoice, length >= 18);
    if (length < 18) return tree<3>(bits, lengths.middle[position], length - 10);
    tree<8>(bits, lengths.high, length - 18);
  }

  template <typename Bits>
  INNO_ALWAYS_INLINE void codeDistance(Bits& bits, uint32_t length, uint32_t code) {
    const uint32_t slot = slotOf(code);
    tree<6>(bits, model.slot[std::min(length, 5U) - 2], slot);
    if (slot >= kFirstAlignedSlot) {
      bits.directBits(code >> 4, slot / 2 - 5);
      reversedTree(bits, model.alignment, code, 4);
    } else if (slot >= 4) {
      reversedTree(bits, model.nearDistance[slot - 4], code, slot / 2 - 1);
    }
  }

  uint32_t literalMask_;
  uint32_t literalStride_;
  uint32_t positionMask_;
  std::array<Probability, size_t{kLiteralTableSize} << 4> literals_;  // LZMA2 allows four bits of context at most
};

}  // namespace inno::lzma
