#pragma once

#include <algorithm>

#include "lzma/range_decoder.h"

namespace inno::lzma {

// The decoder proper. It checks no bounds: kInputMargin and the window's margins make that safe.
// A dry run reads one symbol and changes nothing but `in`.
template <typename Steps, bool kDryRun>
class SymbolLoop {
 public:
  // Every member function is inlined here, so that the object lives in registers and no store can alias it.
  static LoopEnd run(LoopState& saved) {
    SymbolLoop loop(saved);
    const LoopEnd end = loop.decode();
    saved.in = loop.bits_.r.in;
    if constexpr (!kDryRun) {
      saved.coder = {static_cast<uint32_t>(loop.bits_.r.range), loop.bits_.r.code};
      saved.out = loop.s_.out;
      saved.state = end == LoopEnd::kLimit ? loop.s_.state : 0;  // a bad distance must never be followed
      saved.distances = loop.s_.distances;
    }
    return end;
  }

 private:
  INNO_ALWAYS_INLINE explicit SymbolLoop(const LoopState& saved)
      : s_(saved), bits_{{saved.coder.range, saved.coder.range >> 11, saved.coder.code, saved.in}} {}

  INNO_ALWAYS_INLINE LoopEnd decode() {
    uint32_t previous = s_.out[-1];
    uint32_t matchByte = afterMatch() ? *sourceOf(s_.distances.first) : 0;
    do {
      const size_t position = reinterpret_cast<uintptr_t>(s_.out) & s_.positionMask;
      if (!bits_.branchBit(s_.model->isMatch[s_.state][position])) {
        previous = readLiteral(previous, matchByte);
        if constexpr (!kDryRun) *s_.out++ = static_cast<uint8_t>(previous);
        continue;
      }
      const size_t length = bits_.branchBit(s_.model->isRepeat[s_.state]) ? readRepeat(position) : readMatch(position);
      if constexpr (kDryRun) break;
      const uint32_t distance = s_.distances.first;
      if (distance >= s_.dictionarySize || distance >= reinterpret_cast<uintptr_t>(s_.out) - s_.historyStart)
          [[unlikely]] {
        return distance == kEndMarker ? LoopEnd::kEndMarker : LoopEnd::kBadDistance;
      }
      const uint8_t* from = sourceOf(distance);
      copyMatch(from, length, distance);
      previous = from[length - 1];
      matchByte = from[length];
    } while (!kDryRun && bits_.r.in < s_.inLimit && s_.out < s_.outLimit);
    return LoopEnd::kLimit;
  }

  INNO_ALWAYS_INLINE bool afterMatch() const { return s_.state >= kFirstStateAfterMatch; }

  INNO_ALWAYS_INLINE uint32_t readLiteral(uint32_t previous, uint32_t matchByte) {
    const size_t context = ((reinterpret_cast<uintptr_t>(s_.out) << 8) + previous) & s_.literalMask;
    Probability* table = reinterpret_cast<Probability*>(s_.model + 1) + context * s_.literalStride;
    const uint32_t byte = afterMatch() ? bits_.matchedLiteral(table, matchByte) : bits_.literal(table);
    s_.state = kStateAfterLiteral[s_.state];
    return byte;
  }

  // These two return the length, and leave the distance first in the list.
  INNO_ALWAYS_INLINE size_t readMatch(size_t position) {
    s_.state = stateAfterMatch(s_.state);
    s_.distances = {0, s_.distances.first, s_.distances.second, s_.distances.third};
    const size_t length = readLength(s_.model->matchLength, position);
    s_.distances.first = readDistance(length);
    return length;
  }

  INNO_ALWAYS_INLINE size_t readRepeat(size_t position) {
    Model& model = *s_.model;
    Distances& distances = s_.distances;
    if (!bits_.branchBit(model.isOlderThanFirst[s_.state])) {
      if (!bits_.branchBit(model.isLongRepeat[s_.state][position])) {
        s_.state = stateAfterShortRepeat(s_.state);
        return 1;
      }
    } else if (!bits_.branchBit(model.isOlderThanSecond[s_.state])) {
      std::swap(distances.first, distances.second);
    } else {
      size_t isThird = 0;
      bits_.descendLast(model.isOlderThanThird[s_.state], model.isOlderThanThird[s_.state], isThird);
      const uint32_t toSwap = (distances.third ^ distances.fourth) & (static_cast<uint32_t>(isThird) - 1);
      distances = {distances.third ^ toSwap, distances.first, distances.second, distances.fourth ^ toSwap};
    }
    s_.state = stateAfterRepeat(s_.state);
    Steps::prefetch(addressOf(distances.first));
    return readLength(model.repeatLength, position);
  }

  INNO_ALWAYS_INLINE size_t readLength(LengthModel& model, size_t position) {
    const uint32_t lowRoot = model.low[position][1];
    if (!bits_.branchBit(model.choice)) return 2 + bits_.template treeBits<3>(model.low[position], lowRoot);
    if (!bits_.branchBit(model.secondChoice)) return 10 + bits_.template treeBits<3>(model.middle[position]);
    return 18 + bits_.template treeBits<8>(model.high);
  }

  INNO_ALWAYS_INLINE uint32_t readDistance(size_t length) {
    Probability* tree = s_.model->slot[std::min<size_t>(length, 5) - 2];
    size_t node = 1;
    uint32_t probability = tree[1];
    INNO_UNROLLED
    for (int level = 0; level < 5; ++level) bits_.descend(tree[node], probability, node, tree);
    // Five of the slot's six bits tell how many more follow, so the branches on that resolve while the sixth decodes.
    const int count = 62 - static_cast<int>(node);
    bits_.descendLast(tree[node], probability, node);
    const uint32_t slot = static_cast<uint32_t>(node) ^ 127;
    const uint32_t top = 2 | (slot & 1);
    if (count >= 6) {
      const uint32_t aligned = bits_.directBits(count - 4, top) << 4;
      Steps::prefetch(addressOf(aligned + 8));
      return aligned + reversed(bits_.template treeBits<4>(s_.model->alignment), 4);
    }
    if (count < 1) return slot;
    tree = s_.model->nearDistance[slot - 4];
    node = 1;
    probability = tree[1];
    for (int left = count; left > 0; --left) bits_.descend(tree[node], probability, node, tree);
    return (top << count) + reversed(~node, count);
  }

  // A distance's lowest bits come lowest first.
  static INNO_ALWAYS_INLINE uint32_t reversed(size_t bits, int count) {
    static constexpr uint8_t kReversed[32] = {0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
                                              1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31};
    return kReversed[(bits << (5 - count)) & 31];
  }

  // From the start of the ring. Wrapping is as good as random, so it takes no branch.
  INNO_ALWAYS_INLINE size_t offsetOf(uint32_t distance) const {
    const size_t offset = static_cast<size_t>(s_.out - s_.ringStart) - distance - 1;
    return offset + (s_.ringSize & static_cast<size_t>(static_cast<ptrdiff_t>(offset) >> (8 * sizeof offset - 1)));
  }

  INNO_ALWAYS_INLINE const uint8_t* sourceOf(uint32_t distance) const { return s_.ringStart + offsetOf(distance); }

  // For a distance that has not been checked.
  INNO_ALWAYS_INLINE uintptr_t addressOf(uint32_t distance) const {
    return reinterpret_cast<uintptr_t>(s_.ringStart) + offsetOf(distance);
  }

  // Loads all before it stores, so it is right for any match that does not overlap itself.
  static INNO_ALWAYS_INLINE void copyWide(uint8_t* to, const uint8_t* from) {
    uint8_t low[16];
    uint8_t high[16];
    std::memcpy(low, from, 16);
    std::memcpy(high, from + 16, 16);
    std::memcpy(to, low, 16);
    std::memcpy(to + 16, high, 16);
  }

  INNO_ALWAYS_INLINE void copyMatch(const uint8_t* from, size_t length, size_t distance) {
    uint8_t* const out = s_.out;
    s_.out += length;
    if (std::min<size_t>(length, 32) <= distance + 1) [[likely]] {
      copyWide(out, from);
      for (size_t done = 32; done < length; done += 32) copyWide(out + done, from + done);
    } else if (distance == 0) {
      const uint8_t repeated = *from;
      for (size_t done = 0; done < length; done += 32) std::memset(out + done, repeated, 32);
    } else {
      for (size_t done = 0; done < length; ++done) out[done] = from[done];
    }
  }

  LoopState s_;
  RangeDecoder<Steps, kDryRun> bits_;
};

}  // namespace inno::lzma
