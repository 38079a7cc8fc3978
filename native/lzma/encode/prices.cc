#include "lzma/encode/prices.h"

namespace inno::lzma {
namespace {

// 32 × log2(2048 / chance), rounded. Squaring a number doubles its logarithm, which brings out one more bit of it.
constexpr uint8_t bitPrice(uint32_t chance) {
  auto logarithm = static_cast<uint32_t>(std::bit_width(chance)) - 1;
  uint64_t mantissa = uint64_t{chance} << (30 - logarithm);
  for (int bit = 0; bit < 6; ++bit) {
    mantissa = (mantissa * mantissa) >> 30;
    logarithm = 2 * logarithm + static_cast<uint32_t>(mantissa >> 31);
    mantissa >>= mantissa >> 31;
  }
  return static_cast<uint8_t>((11 * 64 - logarithm) / 2);
}

std::array<uint8_t, 2048> makeBitPrices() noexcept {
  std::array<uint8_t, 2048> prices{};
  // No probability falls below 31.
  for (uint32_t chance = 16; chance < prices.size(); ++chance) prices[chance] = bitPrice(chance);
  return prices;
}

// The price of each leaf of a tree, after `base`.
template <uint32_t kLeaves>
std::array<uint32_t, size_t{2} * kLeaves> treePrices(const Probability* nodes, uint32_t base) {
  std::array<uint32_t, size_t{2} * kLeaves> prices;
  prices[1] = base;
  for (size_t node = 1; node < kLeaves; ++node) {
    prices[2 * node] = prices[node] + priceOf(nodes[node], 0);
    prices[2 * node + 1] = prices[node] + priceOf(nodes[node], 1);
  }
  return prices;
}

uint32_t reversedTreePrice(const Probability* nodes, uint32_t value, uint32_t depth) {
  uint32_t price = 0;
  for (uint32_t node = 1; depth > 0; --depth, value >>= 1) {
    price += priceOf(nodes[node], value & 1);
    node = 2 * node + (value & 1);
  }
  return price;
}

void priceLengths(const LengthModel& model, std::span<Prices::Lengths> rows, uint32_t longest) {
  const uint32_t notLow = priceOf(model.choice, 1);
  const auto high = treePrices<256>(model.high, notLow + priceOf(model.secondChoice, 1));
  for (size_t position = 0; position < rows.size(); ++position) {
    const auto low = treePrices<8>(model.low[position], priceOf(model.choice, 0));
    const auto middle = treePrices<8>(model.middle[position], notLow + priceOf(model.secondChoice, 0));
    Prices::Lengths& row = rows[position];
    for (uint32_t length = 2; length < 10; ++length) row[length] = low[8 + length - 2] + (length << kLengthShift);
    for (uint32_t length = 10; length < 18; ++length) row[length] = middle[8 + length - 10] + (length << kLengthShift);
    for (uint32_t length = 18; length <= longest; ++length)
      row[length] = high[256 + length - 18] + (length << kLengthShift);
  }
}

}  // namespace

const std::array<uint8_t, 2048> kBitPrices = makeBitPrices();

void Prices::updateLengths(const SymbolCoder& symbols, uint32_t longest) {
  priceLengths(symbols.model.matchLength, std::span(matchLengths).first(symbols.positionStates()), longest);
  priceLengths(symbols.model.repeatLength, std::span(repeatLengths).first(symbols.positionStates()), longest);
}

void Prices::updateDistances(const Model& model) {
  for (size_t lengthState = 0; lengthState < 4; ++lengthState) {
    const auto tree = treePrices<64>(model.slot[lengthState], 0);
    for (uint32_t slot = 0; slot < slots.size(); ++slot) {
      slots[slot][lengthState] = tree[64 + slot] + (slot >= kFirstAlignedSlot ? (slot / 2 - 5) * kOneBit : 0);
    }
  }
  for (auto& row : slots) std::fill(row.begin() + 4, row.end(), row[3]);
  for (uint32_t code = 4; code < kFirstAlignedCode; ++code) {
    const uint32_t slot = slotOf(code);
    lowBits[code] = reversedTreePrice(model.nearDistance[slot - 4], code, slot / 2 - 1);
  }
  for (uint32_t low = 0; low < 16; ++low) lowBits[kFirstAlignedCode + low] = reversedTreePrice(model.alignment, low, 4);
}

}  // namespace inno::lzma
