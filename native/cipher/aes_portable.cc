#include <algorithm>

#include "cipher/aes_kernels.h"

namespace inno::aes {
namespace {

// In GF(2^8), modulo x^8 + x^4 + x^3 + x + 1.
constexpr uint32_t multiply(uint32_t value, uint32_t factor) {
  uint32_t product = 0;
  for (; factor != 0; factor >>= 1, value = (value << 1) ^ ((value >> 7) * 0x11B)) product ^= (factor & 1) * value;
  return product;
}

struct Tables {
  std::array<uint8_t, 256> substitute{};
  std::array<uint8_t, 256> restore{};
  // These two are for the first row; the others are rotations.
  std::array<uint32_t, 256> substituteAndMix{};
  std::array<uint32_t, 256> restoreAndUnmix{};
};

constexpr Tables kTables = [] {
  Tables tables;
  const auto enter = [&tables](uint32_t value, uint32_t inverse) {
    const uint32_t spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
    const auto image = static_cast<uint8_t>(spread ^ spread >> 8 ^ 0x63);
    tables.substitute[value] = image;
    tables.restore[image] = static_cast<uint8_t>(value);
    tables.substituteAndMix[value] = multiply(image, 2) | image * 0x010100U | multiply(image, 3) << 24;
    tables.restoreAndUnmix[image] =
        multiply(value, 14) | multiply(value, 9) << 8 | multiply(value, 13) << 16 | multiply(value, 11) << 24;
  };
  // The powers of 3 are all the other values, and the inverse of one is the opposite power.
  std::array<uint32_t, 256> powers = {1};
  for (size_t i = 1; i < 256; ++i) powers[i] = multiply(powers[i - 1], 3);
  enter(0, 0);
  for (size_t i = 0; i < 255; ++i) enter(powers[i], powers[255 - i]);
  return tables;
}();

constexpr uint8_t row(uint32_t column, int index) { return static_cast<uint8_t>(column >> (8 * index)); }

// Both take row n from their nth column, which is how the rows get shifted.
INNO_ALWAYS_INLINE uint32_t lookUp(const std::array<uint8_t, 256>& box, const Block& from) {
  return uint32_t{box[row(from[0], 0)]} | uint32_t{box[row(from[1], 1)]} << 8 | uint32_t{box[row(from[2], 2)]} << 16 |
         uint32_t{box[row(from[3], 3)]} << 24;
}

INNO_ALWAYS_INLINE uint32_t lookUp(const std::array<uint32_t, 256>& table, const Block& from) {
  return table[row(from[0], 0)] ^ std::rotl(table[row(from[1], 1)], 8) ^ std::rotl(table[row(from[2], 2)], 16) ^
         std::rotl(table[row(from[3], 3)], 24);
}

uint32_t substitute(uint32_t column) { return lookUp(kTables.substitute, {column, column, column, column}); }

template <typename Table>
INNO_ALWAYS_INLINE Block shiftRows(const Block& state, const Table& table) {
  const auto [a, b, c, d] = state;
  return {lookUp(table, {a, b, c, d}), lookUp(table, {b, c, d, a}), lookUp(table, {c, d, a, b}),
          lookUp(table, {d, a, b, c})};
}

template <typename Table>
INNO_ALWAYS_INLINE Block shiftRowsBack(const Block& state, const Table& table) {
  const auto [a, b, c, d] = state;
  return {lookUp(table, {a, d, c, b}), lookUp(table, {b, a, d, c}), lookUp(table, {c, b, a, d}),
          lookUp(table, {d, c, b, a})};
}

INNO_ALWAYS_INLINE Block add(const Block& left, const Block& right) {
  return {left[0] ^ right[0], left[1] ^ right[1], left[2] ^ right[2], left[3] ^ right[3]};
}

INNO_ALWAYS_INLINE Block encryptBlock(const RoundKeys& keys, size_t rounds, Block state) {
  state = add(state, keys[0]);
  for (size_t round = 1; round < rounds; ++round) state = add(shiftRows(state, kTables.substituteAndMix), keys[round]);
  return add(shiftRows(state, kTables.substitute), keys[rounds]);
}

}  // namespace

RoundKeys expandKey(const uint8_t* key, size_t keySize) {
  const size_t keyWords = keySize / 4;
  std::array<uint32_t, 4 * (kRounds + 1)> words{};
  std::memcpy(words.data(), key, keySize);
  uint32_t roundConstant = 1;
  for (size_t i = keyWords; i < 4 * (roundsFor(keySize) + 1); ++i) {
    uint32_t word = words[i - 1];
    if (i % keyWords == 0) {
      word = std::rotr(substitute(word), 8) ^ roundConstant;
      roundConstant = multiply(roundConstant, 2);
    } else if (keySize == kKeySize && i % 4 == 0) {
      word = substitute(word);
    }
    words[i] = words[i - keyWords] ^ word;
  }
  return std::bit_cast<RoundKeys>(words);
}

RoundKeys invertKeys(const RoundKeys& keys) {
  RoundKeys inverse{};
  std::reverse_copy(keys.begin(), keys.end(), inverse.begin());
  for (size_t round = 1; round < kRounds; ++round) {
    for (uint32_t& column : inverse[round]) {
      const uint32_t image = substitute(column);
      column = lookUp(kTables.restoreAndUnmix, {image, image, image, image});
    }
  }
  return inverse;
}

void encryptPortable(const RoundKeys& keys, uint8_t* blocks, size_t count) {
  auto state = loadLittle<Block>(blocks);
  for (; count > 0; --count) {
    blocks += kBlockSize;
    state = encryptBlock(keys, kRounds, add(state, loadLittle<Block>(blocks)));
    storeLittle(blocks, state);
  }
}

void decryptPortable(const RoundKeys& keys, const uint8_t* input, uint8_t* output, size_t count) {
  for (; count > 0; --count, input += kBlockSize, output += kBlockSize) {
    Block state = add(loadLittle<Block>(input + kBlockSize), keys[0]);
    for (size_t round = 1; round < kRounds; ++round) {
      state = add(shiftRowsBack(state, kTables.restoreAndUnmix), keys[round]);
    }
    state = shiftRowsBack(state, kTables.restore);
    storeLittle(output, add(add(state, keys[kRounds]), loadLittle<Block>(input)));
  }
}

void applyCounterPortable(const RoundKeys& keys, size_t rounds, uint64_t counter, uint8_t* blocks, size_t count) {
  for (; count > 0; --count, ++counter, blocks += kBlockSize) {
    const Block number = {static_cast<uint32_t>(counter), static_cast<uint32_t>(counter >> 32), 0, 0};
    storeLittle(blocks, add(encryptBlock(keys, rounds, number), loadLittle<Block>(blocks)));
  }
}

}  // namespace inno::aes
