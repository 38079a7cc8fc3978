#include "codec/bzip2_block.h"

#include <numeric>

#include "codec/huffman.h"

namespace inno {
namespace {

using Code = HuffmanCode<BitOrder::kHighFirst>;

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

}  // namespace

ByteView Bzip2BlockDecoder::decode(Bzip2Bits& bits, size_t largestSize) {
  if (bits.read(1) != 0) throwUnsupported("The bzip2 block is randomised, as only bzip2 before 0.9.5 wrote them");
  const size_t origin = bits.read(24);
  bytes_.reserve(largestSize);
  readSortedBytes(bits, largestSize, bytes_);
  if (origin >= bytes_.size()) throwCorrupt("A bzip2 block starts outside itself");
  unsort(origin);
  return bytes_;
}

void Bzip2BlockDecoder::unsort(size_t origin) {
  const MutableBytes bytes = bytes_;
  std::array<uint32_t, 256> nextRow{};
  for (const uint8_t byte : bytes) ++nextRow[byte];
  std::exclusive_scan(nextRow.begin(), nextRow.end(), nextRow.begin(), uint32_t{0});

  // A link holds the byte that its row starts with and the row that follows, so a step costs one cache miss.
  links_.resize(bytes.size());
  uint32_t* const links = links_.data();
  for (uint32_t i = 0; i < bytes.size(); ++i) links[nextRow[bytes[i]]++] = i << 8 | bytes[i];
  size_t row = origin;
  for (uint8_t& byte : bytes) {
    const uint32_t link = links[row];
    byte = static_cast<uint8_t>(link);
    row = link >> 8;
  }
}

}  // namespace inno
