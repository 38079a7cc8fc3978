#include "lzma/encode/levels.h"

#include "lzma/lzma2_reader.h"

namespace inno {
namespace lzma {
namespace {

constexpr uint32_t kKiB = 1024;
constexpr uint32_t kMiB = 1024 * kKiB;

Tuning levelRow(unsigned level) {
  using enum Parser;
  // clang-format off
  switch (level) {
    //              dictionary  parser    nice  repeat  skip  slice
    case 0: return {1 * kMiB,   kGreedy,  32,   256,    0,    512 * kKiB, {{5, 16}}};
    case 1: return {4 * kMiB,   kLazy,    32,   256,    0,    512 * kKiB, {{3, 12}, {5, 16}, {12, 18, 2}}};
    case 2: return {8 * kMiB,   kLazy,    64,   512,    0,    512 * kKiB, {{3, 14}, {5, 19}, {10, 20, 1}, {24, 19, 2}}};
    case 3: return {16 * kMiB,  kOptimal, 32,   512,    96,   512 * kKiB, {{3, 16}, {5, 20}, {10, 20, 1}, {24, 19, 3}}};
    case 4: return {16 * kMiB,  kOptimal, 48,   512,    40,   512 * kKiB,
                    {{2, 17}, {3, 16}, {5, 21}, {8, 21}, {14, 21, 1}, {32, 20, 2}}};
    case 5: return {32 * kMiB,  kOptimal, 64,   1024,   8,    512 * kKiB,
                    {{2, 17}, {3, 16}, {4, 20}, {6, 22}, {8, 22}, {12, 22, 1}, {18, 21, 1}, {32, 21, 2}}};
    case 6: return {32 * kMiB,  kOptimal, 96,   2048,   0,    512 * kKiB,
                    {{2, 17}, {3, 17}, {4, 20}, {5, 21}, {7, 22}, {10, 23}, {14, 22, 1}, {20, 22, 1}, {32, 22, 1}, {64, 20, 3}}};
    case 7: return {64 * kMiB,  kOptimal, 128,  2048,   0,    1 * kMiB,
                    {{2, 17}, {3, 17}, {4, 21}, {5, 22}, {7, 23}, {10, 23}, {14, 23, 1}, {20, 23, 1}, {32, 22, 1}, {64, 21, 3}}};
    case 8: return {64 * kMiB,  kOptimal, 192,  4096,   -16,  1 * kMiB,
                    {{2, 17}, {3, 18}, {4, 21}, {5, 22}, {6, 23}, {8, 23}, {11, 23}, {15, 23}, {22, 23, 1}, {32, 23, 1}, {64, 22, 2}}};
    default: return {128 * kMiB, kOptimal, 273, 4096,   -32,  1 * kMiB,
                     {{2, 17}, {3, 18}, {4, 21}, {5, 22}, {6, 23}, {8, 23}, {10, 23}, {13, 23}, {17, 23}, {24, 23, 1}, {36, 23, 1}, {64, 23, 1}}};
  }
  // clang-format on
}

Properties propertiesFor(Content content) {
  if (content == Content::kFourByteWords) return {0, 2, 2};
  return {3, 0, 2};
}

// The first of the sizes that LZMA2 can declare which is at least `size`.
uint8_t dictionaryCode(uint64_t size) {
  uint8_t code = 0;
  while (code < 40 && lzma2DictionarySize({&code, 1}) < size) ++code;
  return code;
}

}  // namespace

Tuning tuningFor(const EncoderSettings& settings) {
  Tuning tuning = levelRow(settings.level);
  tuning.properties = propertiesFor(settings.content);
  tuning.dictionarySize = settings.dictionarySize.value_or(tuning.dictionarySize);
  if (settings.size) {
    const uint8_t code = dictionaryCode(*settings.size);
    tuning.dictionarySize = std::min(tuning.dictionarySize, lzma2DictionarySize({&code, 1}).value_or(UINT32_MAX));
  }
  const auto positionBits = static_cast<uint32_t>(std::bit_width(tuning.dictionarySize - 1));
  // Two slots for each position while that is cheap, and then one for every two: most strings come more than once.
  const uint32_t enoughBits = std::max(std::min(positionBits + 1, 20U), positionBits - 1);
  for (TableShape& table : tuning.tables) table.slotBits = std::min(table.slotBits, enoughBits - table.sparseness);
  return tuning;
}

}  // namespace lzma

uint32_t encoderDictionary(const EncoderSettings& settings) { return lzma::tuningFor(settings).dictionarySize; }

lzma::Properties encoderProperties(const EncoderSettings& settings) { return lzma::tuningFor(settings).properties; }

uint8_t lzma2PropertyByte(const EncoderSettings& settings) { return lzma::dictionaryCode(encoderDictionary(settings)); }

uint64_t encoderRunSize(const EncoderSettings& settings) {
  const uint64_t dictionary = settings.dictionarySize.value_or(lzma::levelRow(settings.level).dictionarySize);
  // A run starts on a whole instruction, since each .xz block has a branch filter of its own.
  constexpr uint64_t kAlignment = 16;
  const uint64_t longest = std::max(2 * dictionary / kAlignment * kAlignment, uint64_t{8} * lzma::kMiB);
  const uint64_t size = settings.size.value_or(0);
  if (size <= longest) return longest;
  const uint64_t runs = (size - 1) / longest + 1;
  return ((size - 1) / (runs * kAlignment) + 1) * kAlignment;
}

}  // namespace inno
