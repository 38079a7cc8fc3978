#include "lzma/encode/levels.h"

#include "lzma/lzma2_reader.h"

namespace inno {
namespace lzma {
namespace {

constexpr uint32_t kKiB = 1024;
constexpr uint32_t kMiB = 1024 * kKiB;

Tuning levelRow(unsigned level) {
  using enum Parser;
  switch (level) {
    case 0:
      return {1 * kMiB, kGreedy, {{5, 16}}, 32, 256, 0, 512 * kKiB, {}};
    case 1:
      return {4 * kMiB, kLazy, {{4, 16}, {8, 18}}, 32, 256, 0, 512 * kKiB, {}};
    default:
      return {32 * kMiB,  kOptimal, {{2, 16}, {3, 16}, {4, 18}, {6, 20}, {8, 22}, {12, 22}, {20, 22}, {32, 22}},
              64,         1024,     0,
              512 * kKiB, {}};
  }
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
  for (TableShape& table : tuning.tables) table.slotBits = std::min(table.slotBits, positionBits + 1);
  return tuning;
}

}  // namespace lzma

uint32_t encoderDictionary(const EncoderSettings& settings) { return lzma::tuningFor(settings).dictionarySize; }

lzma::Properties encoderProperties(const EncoderSettings& settings) { return lzma::tuningFor(settings).properties; }

uint8_t lzma2PropertyByte(const EncoderSettings& settings) { return lzma::dictionaryCode(encoderDictionary(settings)); }

uint64_t encoderRunSize(const EncoderSettings& settings) {
  const uint64_t dictionary = settings.dictionarySize.value_or(lzma::levelRow(settings.level).dictionarySize);
  const uint64_t longest = std::max<uint64_t>(2 * dictionary, 8 * lzma::kMiB);
  const uint64_t size = settings.size.value_or(0);
  if (size <= longest) return longest;
  const uint64_t runs = (size - 1) / longest + 1;
  return (size - 1) / runs + 1;
}

}  // namespace inno
