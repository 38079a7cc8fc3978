#pragma once

#include "core/bytes.h"
#include "lzma/steps.h"

namespace inno::lzma {

// Reads single bits and trees of bits. `Steps` is the CPU's variant. A dry run leaves the probabilities as they are.
template <typename Steps, bool kDryRun>
struct RangeDecoder {
  RangeRegisters r;

  // For a bit that decides what is read next.
  INNO_ALWAYS_INLINE bool branchBit(Probability& slot) {
    const uint32_t probability = slot;
    const uint32_t bound = r.unit * probability;
    if (r.code < bound) {
      r.range = bound;
      Steps::normalize(r);
      adapt(slot, probability, probability - kTowardZero);
      return false;
    }
    r.range -= bound;
    r.code -= bound;
    Steps::normalize(r);
    adapt(slot, probability, probability);
    return true;
  }

  // One level down a tree. Both children are loaded before the bit is known, which takes the load off the chain.
  INNO_ALWAYS_INLINE void descend(Probability& slot, uint32_t& probability, size_t& node, const Probability* tree) {
    uint32_t next = tree[2 * node + 1];
    const uint32_t change = Steps::decide(r, probability, node, next, tree[2 * node]);
    Steps::normalize(r);
    adapt(slot, probability, change);
    probability = next;
  }

  INNO_ALWAYS_INLINE void descendLast(Probability& slot, uint32_t probability, size_t& node) {
    const uint32_t change = Steps::decide(r, probability, node);
    Steps::normalize(r);
    adapt(slot, probability, change);
  }

  // `root` is tree[1], which a caller can load before a branch that may be mispredicted.
  template <int kBits>
  INNO_ALWAYS_INLINE uint32_t treeBits(Probability* tree, uint32_t root) {
    size_t node = 1;
    INNO_UNROLLED
    for (int level = 1; level < kBits; ++level) descend(tree[node], root, node, tree);
    descendLast(tree[node], root, node);
    return static_cast<uint32_t>(node) ^ ((2U << kBits) - 1);
  }

  template <int kBits>
  INNO_ALWAYS_INLINE uint32_t treeBits(Probability* tree) {
    return treeBits<kBits>(tree, tree[1]);
  }

  // A literal's table has the probabilities for following the match byte first, and the plain tree last.
  INNO_ALWAYS_INLINE uint32_t literal(Probability* table) { return treeBits<8>(table + kPlainTree); }

  // The match byte's probabilities apply for as long as the bits equal its own, that is, while the node is a prefix of
  // `path`. Which ones those are is known beforehand, so this is the plain walk with one more selection a level.
  INNO_ALWAYS_INLINE uint32_t matchedLiteral(Probability* table, uint32_t matchByte) {
    const size_t path = matchByte ^ 0x1FF;
    size_t node = 1;
    size_t index = path >> 7;
    uint32_t probability = table[index];
    INNO_UNROLLED
    for (int left = 7; left > 0; --left) {
      descend(table[index], probability, node, table + kPlainTree);
      index = node + kPlainTree;
      const size_t matched = path >> (left - 1);
      Steps::replaceIfEqual(node, path >> left, index, matched, probability, table[matched]);
    }
    descendLast(table[index], probability, node);
    return static_cast<uint32_t>(node) ^ 0x1FF;
  }

  // Appends 1 to 26 bits of even odds to `bits`. Each halves the range, which drops a low bit only until the first
  // normalisation. So with four more bytes below the code, and the bits that will be dropped kept apart, the loop needs
  // no normalising, and one shift at the end stands for all of it.
  INNO_ALWAYS_INLINE uint32_t directBits(uint32_t count, uint32_t bits) {
    const auto range = static_cast<uint32_t>(r.range);
    const int leadingZeros = std::countl_zero(range | 1);
    const uint32_t shift = (count + leadingZeros) & ~7U;
    uint32_t dropped = range & (0xFFU >> leadingZeros);
    uint64_t kept = uint64_t{range - dropped} << 32;
    uint64_t code = uint64_t{r.code} << 32 | loadBig32(r.in);
    uint64_t half = 0;
    uint32_t borrows = ~bits;
    do {
      kept >>= 1;
      dropped >>= 1;
      half = kept + (uint64_t{dropped} << 32);
      Steps::subtractIfFits(code, half, borrows);
    } while (--count > 0);
    r.range = static_cast<size_t>(half >> (32 - shift));
    r.unit = static_cast<uint32_t>(r.range >> 11);
    r.code = static_cast<uint32_t>(code >> (32 - shift));
    r.in += shift / 8;
    return ~borrows;
  }

 private:
  static constexpr size_t kPlainTree = 0x200;

  static INNO_ALWAYS_INLINE void adapt(Probability& slot, uint32_t probability, uint32_t change) {
    if constexpr (!kDryRun) slot = static_cast<Probability>(probability - (static_cast<int32_t>(change) >> 5));
  }
};

}  // namespace inno::lzma
