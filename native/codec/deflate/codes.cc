#include "codec/deflate/codes.h"

namespace inno::deflate {
namespace {

constexpr size_t kEndOfBlockSymbol = 256;
constexpr size_t kLastLengthSymbol = 285;

// Lengths and distances count up in groups of symbols, and each group has one more extra bit than the one before.
constexpr Entry groupedEntry(uint32_t symbol, uint32_t groupSize, uint32_t smallest) {
  if (symbol < 2 * groupSize) return numberEntry(smallest + symbol, 0);
  const uint32_t extraBits = symbol / groupSize - 1;
  return numberEntry(smallest + ((groupSize + symbol % groupSize) << extraBits), extraBits);
}

struct Meanings {
  explicit constexpr Meanings(Variant variant) : distanceCount(variant == Variant::kDeflate ? 30 : 32) {
    literals.fill(rareEntry(Rare::kUnknownSymbol));
    for (uint32_t i = 0; i < kEndOfBlockSymbol; ++i) literals[i] = literalEntry(i);
    literals[kEndOfBlockSymbol] = rareEntry(Rare::kEndOfBlock);
    for (uint32_t i = 0; i < 28; ++i) literals[kEndOfBlockSymbol + 1 + i] = groupedEntry(i, 4, 3);
    literals[kLastLengthSymbol] = variant == Variant::kDeflate ? numberEntry(258, 0) : rareEntry(Rare::kLongMatch);
    distances.fill(rareEntry(Rare::kUnknownSymbol));
    for (uint32_t i = 0; i < distanceCount; ++i) distances[i] = groupedEntry(i, 2, 1);
  }

  size_t distanceCount;
  std::array<Entry, kLiteralSymbols> literals{};
  std::array<Entry, kDistanceSymbols> distances{};
};

constexpr Meanings kMeanings[] = {Meanings(Variant::kDeflate), Meanings(Variant::kDeflate64)};

// The code in which a block's header gives the lengths of the other two.
constexpr std::array<uint8_t, 19> kHeaderOrder = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
using HeaderCode = Table<7, kHeaderOrder.size(), 7>;

void readLengths(Bits& source, const HeaderCode& code, MutableBytes lengths) {
  constexpr unsigned kRepeatLast = 16;
  constexpr unsigned kFewZeros = 17;
  Bits bits = source;
  for (size_t at = 0; at < lengths.size();) {
    bits.refill();
    const Entry entry = code.first(bits.peek(7));
    if ((entry & kRare) != 0) throwCorrupt("The data has a code that its Huffman table lacks");
    bits.takeHeld(widthOf(entry));
    const unsigned symbol = valueOf(entry);
    if (symbol < kRepeatLast) {
      lengths[at++] = static_cast<uint8_t>(symbol);
      continue;
    }
    const size_t count = symbol == kRepeatLast ? 3 + bits.takeHeld(2)
                         : symbol == kFewZeros ? 3 + bits.takeHeld(3)
                                               : 11 + bits.takeHeld(7);
    if (count > lengths.size() - at || (symbol == kRepeatLast && at == 0)) {
      throwCorrupt("A deflate block has a bad run of code lengths");
    }
    std::memset(lengths.data() + at, symbol == kRepeatLast ? lengths[at - 1] : 0, count);
    at += count;
  }
  source = bits;
}

}  // namespace

void Codes::useFixed(Variant variant) {
  const Meanings& meanings = kMeanings[static_cast<size_t>(variant)];
  std::array<uint8_t, kLiteralSymbols> lengths{};
  for (size_t i = 0; i < lengths.size(); ++i) lengths[i] = i < 144 || i >= 280 ? 8 : i < 256 ? 9 : 7;
  literals.assign(lengths, meanings.literals.data());
  lengths.fill(5);
  distances.assign({lengths.data(), kDistanceSymbols}, meanings.distances.data());
}

void Codes::read(Bits& bits, Variant variant) {
  const Meanings& meanings = kMeanings[static_cast<size_t>(variant)];
  const size_t literalCount = bits.read(5) + 257;
  const size_t distanceCount = bits.read(5) + 1;
  const size_t headerCount = bits.read(4) + 4;
  if (literalCount > kLastLengthSymbol + 1 || distanceCount > meanings.distanceCount) {
    throwCorrupt("A deflate block has too many symbols");
  }
  std::array<uint8_t, kHeaderOrder.size()> headerLengths{};
  for (size_t i = 0; i < headerCount; ++i) headerLengths[kHeaderOrder[i]] = static_cast<uint8_t>(bits.read(3));
  HeaderCode headerCode;
  headerCode.assign(headerLengths, meanings.literals.data());  // each of its symbols stands for itself, as literals do

  std::array<uint8_t, kLiteralSymbols + kDistanceSymbols> lengths{};
  readLengths(bits, headerCode, {lengths.data(), literalCount + distanceCount});
  literals.assign({lengths.data(), literalCount}, meanings.literals.data());
  distances.assign({lengths.data() + literalCount, distanceCount}, meanings.distances.data());
}

}  // namespace inno::deflate
