#include "codec/bzip2_block.h"

#include <numeric>

#include "codec/huffman.h"

namespace inno {
namespace {

using Code = HuffmanCode;

constexpr size_t kMostCodes = 6;
constexpr unsigned kSymbolsPerSelector = 50;

INNO_ALWAYS_INLINE uint8_t moveToFront(uint8_t* list, size_t index) {
  const uint8_t value = list[index];
  std::memmove(list + 1, list, index);
  list[0] = value;
  return value;
}

Bytes readUsedBytes(Bzip2Bits& bits) {
  Bytes used;
  const uint32_t rows = bits.read(16);
  for (unsigned row = 0; row < 16; ++row) {
    const uint32_t columns = (rows & (0x8000U >> row)) != 0 ? bits.read(16) : 0;
    for (unsigned column = 0; column < 16; ++column) {
      if ((columns & (0x8000U >> column)) != 0) used.push_back(static_cast<uint8_t>(row * 16 + column));
    }
  }
  if (used.empty()) throwCorrupt("A bzip2 block uses no byte values");
  return used;
}

// Which code each group of symbols uses.
Bytes readSelectors(Bzip2Bits& bits, size_t codeCount) {
  std::array<uint8_t, kMostCodes> recent = {0, 1, 2, 3, 4, 5};
  Bytes selectors(bits.read(15));
  for (uint8_t& selector : selectors) {
    size_t index = 0;
    while (bits.read(1) != 0) {
      if (++index == codeCount) throwCorrupt("A bzip2 block selects a Huffman table that it lacks");
    }
    selector = moveToFront(recent.data(), index);
  }
  return selectors;
}

void readCode(Bzip2Bits& bits, size_t symbolCount, Code& code) {
  std::array<uint8_t, Code::kMostSymbols> lengths{};
  uint32_t length = bits.read(5);
  for (size_t symbol = 0; symbol < symbolCount; ++symbol) {
    for (;;) {
      if (length == 0 || length > Code::kLongest) throwCorrupt("A bzip2 block has a bad code length");
      if (bits.read(1) == 0) break;
      length = bits.read(1) == 0 ? length + 1 : length - 1;
    }
    lengths[symbol] = static_cast<uint8_t>(length);
  }
  code.assign({lengths.data(), symbolCount});
}

// Symbols 0 and 1 are the digits of a run of the front byte, the last ends the block, and the others move a byte up.
void readSortedBytes(Bzip2Bits& source, size_t largestSize, Bytes& sorted) {
  Bytes recent = readUsedBytes(source);
  const size_t endOfBlock = recent.size() + 1;
  const size_t codeCount = source.read(3);
  if (codeCount < 2 || codeCount > kMostCodes) throwCorrupt("A bzip2 block has a bad number of Huffman tables");
  const Bytes selectors = readSelectors(source, codeCount);
  std::array<Code, kMostCodes> tables;
  for (size_t i = 0; i < codeCount; ++i) readCode(source, endOfBlock + 1, tables[i]);

  Bzip2Bits bits = source;
  sorted.clear();
  size_t digitWeight = 1;
  for (const uint8_t selector : selectors) {
    for (unsigned i = 0; i < kSymbolsPerSelector; ++i) {
      bits.refill();
      const unsigned symbol = tables[selector].decode(bits);
      if (symbol == endOfBlock) {
        source = bits;
        return;
      }
      const size_t count = symbol < 2 ? digitWeight << symbol : 1;
      if (count > largestSize - sorted.size()) throwCorrupt("A bzip2 block is larger than its stream allows");
      if (symbol < 2) {
        sorted.insert(sorted.end(), count, recent[0]);
        digitWeight *= 2;
      } else {
        sorted.push_back(moveToFront(recent.data(), symbol - 1));
        digitWeight = 1;
      }
    }
  }
  throwCorrupt("A bzip2 block has no end");
}

// Following the links is one long chain of cache misses. So it is cut at every 256th row into stretches, and many of
// those are walked side by side. The links are a permutation, so every stretch ends and no two share a row.
constexpr uint32_t kRowsPerStretch = 256;

struct Stretch {
  uint32_t row;
  uint32_t offset = 0;
};

// Moves each stretch to its end, calling `visit` with the offset and byte of every step.
template <typename Visit>
void walk(const uint32_t* links, std::span<Stretch> stretches, Visit visit) {
  struct Lane {
    Stretch at;
    Stretch* stretch;
  };
  const uint32_t cut = stretches[0].row % kRowsPerStretch;
  std::array<Lane, 16> lanes{};
  size_t busy = 0;
  for (size_t taken = 0; busy > 0 || taken < stretches.size();) {
    for (; busy < lanes.size() && taken < stretches.size(); ++taken)
      lanes[busy++] = {stretches[taken], &stretches[taken]};
    for (size_t i = 0; i < busy; ++i) {
      const uint32_t link = links[lanes[i].at.row];
      visit(lanes[i].at.offset++, static_cast<uint8_t>(link));
      lanes[i].at.row = link >> 8;
      if ((link >> 8) % kRowsPerStretch != cut) continue;
      *lanes[i].stretch = lanes[i].at;
      lanes[i] = lanes[--busy];
    }
  }
}

}  // namespace

ByteView Bzip2BlockDecoder::decode(Bzip2Bits& bits, size_t largestSize) {
  if (bits.read(1) != 0) throwUnsupported("The bzip2 block is randomised, as only bzip2 before 0.9.5 wrote them");
  const uint32_t origin = bits.read(24);
  bytes_.reserve(largestSize);
  readSortedBytes(bits, largestSize, bytes_);
  if (origin >= bytes_.size()) throwCorrupt("A bzip2 block starts outside itself");
  unsort(origin);
  return bytes_;
}

void Bzip2BlockDecoder::unsort(uint32_t origin) {
  const MutableBytes bytes = bytes_;
  std::array<uint32_t, 256> nextRow{};
  for (const uint8_t byte : bytes) ++nextRow[byte];
  std::exclusive_scan(nextRow.begin(), nextRow.end(), nextRow.begin(), uint32_t{0});

  // A link holds the byte that its row starts with, and the row that follows.
  links_.resize(bytes.size());
  uint32_t* const links = links_.data();
  for (uint32_t i = 0; i < bytes.size(); ++i) links[nextRow[bytes[i]]++] = i << 8 | bytes[i];

  // The first walk measures the stretches, which tells where each goes. The second writes them there.
  std::vector<Stretch> stretches;
  for (uint32_t row = origin % kRowsPerStretch; row < bytes.size(); row += kRowsPerStretch) stretches.push_back({row});
  walk(links, stretches, [](uint32_t, uint8_t) {});
  std::vector<Stretch> placed;
  uint32_t period = 0;
  for (uint32_t row = origin; period == 0 || row != origin;) {
    const Stretch& measured = stretches[row / kRowsPerStretch];
    placed.push_back({row, period});
    period += measured.offset;
    row = measured.row;
  }
  walk(links, placed, [output = bytes.data()](uint32_t offset, uint8_t byte) { output[offset] = byte; });

  // The links of a text that repeats itself come back to the origin after one period.
  for (size_t i = period; i < bytes.size(); ++i) bytes[i] = bytes[i - period];
}

}  // namespace inno
