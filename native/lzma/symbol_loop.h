#pragma once

#include "common/bytes.h"
#include "lzma/range_decoder.h"

namespace inno::lzma {

// The decoder proper. `Steps` is the CPU's variant. A dry run reads one symbol and changes nothing but `in`.
template <typename Steps, bool kDryRun>
class SymbolLoop {
 public:
  static LoopEnd run(LoopState& loop) {
    RangeRegisters r{loop.coder.range, loop.coder.range >> 11, loop.coder.code, loop.in};
    Model& model = *loop.model;
    uint8_t* out = loop.out;
    uint32_t state = loop.state;
    LoopEnd end = LoopEnd::kLimit;
    uint32_t previous = out[-1];
    do {
      const uint32_t position = reinterpret_cast<uintptr_t>(out) & loop.positionMask;
      if (!branchBit(r, model.isMatch[state][position])) {
        const uint32_t context =
            ((static_cast<uint32_t>(reinterpret_cast<uintptr_t>(out)) << 8) + previous) & loop.literalMask;
        Probability* table =
            reinterpret_cast<Probability*>(&model + 1) + size_t{3} * (context << loop.literalContextBits);
        if (state < kFirstStateAfterMatch) {
          previous = tree<8>(r, table);
          state = state < 4 ? 0 : state - 3;
        } else {
          previous = matchedLiteral(r, table, *source(loop, out, loop.distances[0]));
          state -= state < 10 ? 3 : 6;
        }
        if constexpr (!kDryRun) *out++ = static_cast<uint8_t>(previous);
        continue;
      }
      uint32_t length;
      uint32_t distance;
      if (!branchBit(r, model.isRepeat[state])) {
        length = readLength(r, model.matchLength, position);
        distance = readDistance(r, model, length);
        if constexpr (kDryRun) break;
        state = state < kFirstStateAfterMatch ? 7 : 10;
        loop.distances[3] = loop.distances[2];
        loop.distances[2] = loop.distances[1];
        loop.distances[1] = loop.distances[0];
        loop.distances[0] = distance;
      } else {
        distance = loop.distances[0];
        bool isShort = false;
        if (!branchBit(r, model.isOlderThanFirst[state])) {
          isShort = !branchBit(r, model.isLongRepeat[state][position]);
        } else {
          uint32_t age = 1;
          if (branchBit(r, model.isOlderThanSecond[state])) age = 2 + branchBit(r, model.isOlderThanThird[state]);
          if constexpr (!kDryRun) {
            distance = loop.distances[age];
            for (; age > 0; --age) loop.distances[age] = loop.distances[age - 1];
            loop.distances[0] = distance;
          }
        }
        length = isShort ? 1 : readLength(r, model.repeatLength, position);
        state = state >= kFirstStateAfterMatch ? 11 : isShort ? 9 : 8;
        if constexpr (kDryRun) break;
      }
      if (distance >= loop.dictionarySize || distance >= reinterpret_cast<uintptr_t>(out) - loop.historyStart)
          [[unlikely]] {
        end = distance == kEndMarker ? LoopEnd::kEndMarker : LoopEnd::kBadDistance;
        break;
      }
      copyMatch(out, source(loop, out, distance), length, distance);
      out += length;
      previous = out[-1];
    } while (!kDryRun && r.in < loop.inLimit && out < loop.outLimit);
    loop.in = r.in;
    if constexpr (!kDryRun) {
      loop.coder = {r.range, r.code};
      loop.out = out;
      loop.state = state;
    }
    return end;
  }

 private:
  static INNO_ALWAYS_INLINE void adapt(Probability& slot, uint32_t probability, uint32_t zero) {
    if constexpr (!kDryRun) {
      slot = static_cast<Probability>(probability - (static_cast<int32_t>(probability - (zero & 2017)) >> 5));
    }
  }

  static INNO_ALWAYS_INLINE bool branchBit(RangeRegisters& r, Probability& slot) {
    const uint32_t probability = slot;
    const uint32_t bound = r.unit * probability;
    if (r.code < bound) {
      r.range = bound;
      Steps::normalize(r);
      adapt(slot, probability, ~0U);
      return false;
    }
    r.range -= bound;
    r.code -= bound;
    Steps::normalize(r);
    adapt(slot, probability, 0);
    return true;
  }

  static INNO_ALWAYS_INLINE uint32_t step(RangeRegisters& r, Probability& slot, uint32_t& probability, uint32_t ifZero,
                                          uint32_t ifOne) {
    const uint32_t zero = Steps::split(r, r.unit * probability, ifZero, ifOne);
    Steps::normalize(r);
    adapt(slot, probability, zero);
    probability = ifZero;
    return zero;
  }

  template <int kBits>
  static INNO_ALWAYS_INLINE uint32_t tree(RangeRegisters& r, Probability* nodes) {
    uint32_t node = 1;
    uint32_t probability = nodes[1];
#pragma GCC unroll 8
    for (int level = 1; level < kBits; ++level) {
      node = 2 * node + 1 + step(r, nodes[node], probability, nodes[size_t{2} * node], nodes[size_t{2} * node + 1]);
    }
    return 2 * node + 1 + step(r, nodes[node], probability, 0, 0) - (1U << kBits);
  }

  static INNO_ALWAYS_INLINE uint32_t matchedLiteral(RangeRegisters& r, Probability* nodes, uint32_t match) {
    uint32_t live = 0x100;
    uint32_t node = 1;
#pragma GCC unroll 8
    for (int level = 0; level < 8; ++level) {
      match <<= 1;
      Probability& slot = nodes[live + (match & live) + node];
      uint32_t probability = slot;
      const uint32_t zero = step(r, slot, probability, 0, 0);
      node = 2 * node + 1 + zero;
      live &= match ^ zero;
    }
    return node - 0x100;
  }

  static INNO_ALWAYS_INLINE uint32_t readLength(RangeRegisters& r, LengthModel& model, uint32_t position) {
    if (!branchBit(r, model.choice)) return 2 + tree<3>(r, model.low[position]);
    if (!branchBit(r, model.secondChoice)) return 10 + tree<3>(r, model.middle[position]);
    return 18 + tree<8>(r, model.high);
  }

  static INNO_ALWAYS_INLINE uint32_t reversed(uint32_t bits, uint32_t count) {
    static constexpr uint8_t kReversed[32] = {0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
                                              1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31};
    return kReversed[(bits << (5 - count)) & 31];
  }

  static INNO_ALWAYS_INLINE uint32_t readDistance(RangeRegisters& r, Model& model, uint32_t length) {
    const uint32_t slot = tree<6>(r, model.slot[length < 5 ? length - 2 : 3]);
    if (slot < 4) return slot;
    const uint32_t count = slot / 2 - 1;
    uint32_t distance = 2 | (slot & 1);
    if (slot < 14) {
      Probability* nodes = model.nearDistance[slot - 4];
      uint32_t node = 1;
      uint32_t probability = nodes[1];
      for (uint32_t left = count; left > 0; --left) {
        node = 2 * node + 1 + step(r, nodes[node], probability, nodes[size_t{2} * node], nodes[size_t{2} * node + 1]);
      }
      return (distance << count) + reversed(node, count);
    }
    for (uint32_t left = count - 4; left > 0; --left) {
      r.range >>= 1;
      const uint32_t zero = 0 - ((r.code - r.range) >> 31);
      r.code -= r.range & ~zero;
      distance = 2 * distance + 1 + zero;
      Steps::normalize(r);
    }
    return (distance << 4) + reversed(tree<4>(r, model.alignment), 4);
  }

  static INNO_ALWAYS_INLINE const uint8_t* source(const LoopState& loop, const uint8_t* out, uint32_t distance) {
    const ptrdiff_t offset = (out - loop.ringStart) - static_cast<ptrdiff_t>(distance) - 1;
    return loop.ringStart + (offset + (static_cast<ptrdiff_t>(loop.ringSize) & (offset >> (sizeof offset * 8 - 1))));
  }

  static INNO_ALWAYS_INLINE void copyMatch(uint8_t* out, const uint8_t* from, uint32_t length, uint32_t distance) {
    if (distance >= 15) {
      std::memcpy(out, from, 16);
      std::memcpy(out + 16, from + 16, 16);
      for (uint32_t done = 32; done < length; done += 16) std::memcpy(out + done, from + done, 16);
    } else {
      for (uint32_t done = 0; done < length; ++done) out[done] = from[done];
    }
  }
};

}  // namespace inno::lzma
