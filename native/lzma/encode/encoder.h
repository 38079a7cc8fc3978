#pragma once

#include <optional>

#include "core/reader.h"
#include "core/task.h"
#include "lzma/model.h"

// The LZMA and LZMA2 encoders. Their output depends on the input's bytes and the settings alone: not on the threads,
// the kernels, the platform or the pieces in which the input arrives.
namespace inno {

inline constexpr uint32_t kSmallestEncoderDictionary = uint32_t{4} << 10;
inline constexpr uint32_t kLargestEncoderDictionary = uint32_t{256} << 20;

// What a branch filter in front of the encoder says about the data. It decides the literal and position bits.
enum class Content { kGeneral, kFourByteWords };

struct EncoderSettings {
  unsigned level = 5;                      // 0 to 9
  std::optional<uint32_t> dictionarySize;  // between the two bounds above; by default the level's
  std::optional<uint64_t> size;            // of the input, if known. It saves memory. A wrong one still decodes.
  Content content = Content::kGeneral;
};

// What an encoder may use. It takes fewer threads to stay within the memory, and then fails with ERR_LIMIT_EXCEEDED.
struct EncodeContext {
  Task& task;
  unsigned threads = 1;
  uint64_t memoryLimit = UINT64_MAX;
};

// What a header must declare. The dictionary is at most as large as the settings ask, and no larger than the input
// needs.
uint32_t encoderDictionary(const EncoderSettings& settings);
lzma::Properties encoderProperties(const EncoderSettings& settings);
uint8_t lzma2PropertyByte(const EncoderSettings& settings);

// The length of the runs into which the input is best cut, so that they can be decoded side by side.
// A known size is cut evenly.
uint64_t encoderRunSize(const EncoderSettings& settings);

// Raw LZMA2 with its end byte. It resets the dictionary after every `encoderRunSize` bytes, so an input that is no
// longer than that is one run. `input` is read on the thread that calls next(). With one thread, all runs there.
ReaderPtr makeLzma2Encoder(ReaderPtr input, const EncoderSettings& settings, const EncodeContext& context);

enum class EndMarker { kWithout, kWith };

// Raw LZMA, as one run.
ReaderPtr makeLzmaEncoder(ReaderPtr input, const EncoderSettings& settings, EndMarker marker,
                          const EncodeContext& context);

}  // namespace inno
