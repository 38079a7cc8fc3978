#pragma once

#include <algorithm>
#include <array>

#include "core/bytes.h"
#include "core/cpu.h"
#include "core/error.h"

namespace inno::deflate {

// What one look-up tells. From the low end it has:
//   a byte   how many bits to consume: the code's and the extra ones after it
//   4 bits   the code's length, or for a link the width of the second table
//   4 bits   the flags below, which are all clear for a length or a distance
//   16 bits  the literal, the base that the extra bits are added to, a link's offset or a `Rare`
using Entry = uint32_t;

inline constexpr Entry kLiteral = 0x8000;
inline constexpr Entry kRare = 0x4000;
inline constexpr Entry kLink = 0x2000;  // comes with kRare

enum class Rare : uint32_t { kUnusedCode, kUnknownSymbol, kEndOfBlock, kLongMatch };

constexpr Entry literalEntry(uint32_t value) { return value << 16 | kLiteral; }
constexpr Entry numberEntry(uint32_t base, uint32_t extraBits) { return base << 16 | extraBits; }
constexpr Entry rareEntry(Rare kind) { return static_cast<uint32_t>(kind) << 16 | kRare; }

constexpr uint32_t valueOf(Entry entry) { return entry >> 16; }
constexpr unsigned widthOf(Entry entry) { return entry & 63; }

// The length or distance that starts at the low end of `bits`.
INNO_ALWAYS_INLINE size_t numberOf(Entry entry, uint64_t bits) {
  return valueOf(entry) + static_cast<size_t>((bits & ((uint64_t{1} << widthOf(entry)) - 1)) >> (entry >> 8 & 63));
}

inline constexpr auto kMirroredBytes = [] {
  std::array<uint8_t, 256> mirrored{};
  for (size_t i = 1; i < mirrored.size(); ++i) mirrored[i] = static_cast<uint8_t>(mirrored[i / 2] / 2 + i % 2 * 128);
  return mirrored;
}();

// A canonical Huffman code, indexed by the next bits of the input. A code of over kRootBits links to a second table.
template <unsigned kRootBits, size_t kMostSymbols, unsigned kLongest = 15>
class Table {
 public:
  // `lengths` has 0 for a symbol without a code. `meanings` has each symbol's entry, without its code's length.
  // A code may leave bit patterns unused: meeting one is the error.
  void assign(ByteView lengths, const Entry* meanings) {
    std::array<uint16_t, kLongest + 2> starts{};
    for (const uint8_t length : lengths) ++starts[length + 1];
    uint32_t used = 0;
    unsigned longest = 0;
    for (unsigned length = 1; length <= kLongest; ++length) {
      used += uint32_t{starts[length + 1]} << (kLongest - length);
      if (starts[length + 1] != 0) longest = length;
      starts[length + 1] += starts[length];
    }
    if (used > 1U << kLongest) throwCorrupt("A Huffman table has more codes than fit");

    std::array<uint16_t, kMostSymbols> ranked;
    std::array<uint16_t, kLongest + 2> next = starts;
    for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
      ranked[next[lengths[symbol]]++] = static_cast<uint16_t>(symbol);
    }

    // The table for n + 1 bits is that for n bits twice over, with the codes of the new length added.
    entries_[0] = rareEntry(Rare::kUnusedCode);
    size_t size = 1;
    for (uint32_t length = 1, code = 0; length <= std::max(longest, kRootBits); ++length, code *= 2) {
      if (length <= kRootBits) size += std::copy_n(entries_.data(), size, &entries_[size]) - &entries_[size];
      for (size_t rank = starts[length]; rank < starts[length + 1]; ++rank, ++code) {
        const Entry entry = meanings[ranked[rank]] + (length << 8 | length);
        if (length <= kRootBits) {
          entries_[mirror(code, length)] = entry;
        } else {
          size = enterLong(mirror(code, length), length - kRootBits, longest - kRootBits, entry, size);
        }
      }
    }
  }

  INNO_ALWAYS_INLINE Entry first(uint64_t bits) const { return entries_[bits & (kRootSize - 1)]; }

  INNO_ALWAYS_INLINE Entry follow(Entry entry, uint64_t bits) const {
    if ((entry & kLink) == 0) return entry;
    return entries_[valueOf(entry) + (bits >> kRootBits & ((1U << (entry >> 8 & 15)) - 1))];
  }

 private:
  static constexpr size_t kRootSize = size_t{1} << kRootBits;
  // Canonical codes leave no gaps, so every second table but the last holds two codes or more.
  static constexpr size_t kLinkedSize = kLongest > kRootBits ? (kMostSymbols / 2 + 1) << (kLongest - kRootBits) : 0;

  // Deflate sends a code from its high end, but fills bytes from the low end.
  static uint32_t mirror(uint32_t code, unsigned length) {
    return (uint32_t{kMirroredBytes[code & 0xFF]} << 8 | kMirroredBytes[code >> 8]) >> (16 - length);
  }

  // Returns how many entries are in use afterwards.
  size_t enterLong(uint32_t bits, unsigned beyondRoot, unsigned linkedBits, Entry entry, size_t size) {
    const size_t linkedSize = size_t{1} << linkedBits;
    Entry& link = entries_[bits & (kRootSize - 1)];
    if ((link & kLink) == 0) {
      link = static_cast<Entry>(size) << 16 | kRare | kLink | linkedBits << 8;
      std::fill_n(&entries_[size], linkedSize, rareEntry(Rare::kUnusedCode));
      size += linkedSize;
    }
    for (size_t i = bits >> kRootBits; i < linkedSize; i += size_t{1} << beyondRoot)
      entries_[valueOf(link) + i] = entry;
    return size;
  }

  std::array<Entry, kRootSize + kLinkedSize> entries_;  // not cleared, since a zip makes a table for each file
};

}  // namespace inno::deflate
