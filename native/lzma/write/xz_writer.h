#pragma once

#include <functional>

#include "lzma/encode/encoder.h"
#include "lzma/filters/filters.h"

namespace inno {

// A stretch of an .xz stream's input that has one branch filter, or none. It becomes one block for each
// `encoderRunSize` bytes, and no block if it is empty.
struct XzPart {
  ReaderPtr input;
  EncoderSettings settings;
  std::optional<BranchFilter> filter;
};

// One .xz stream with CRC-64 checks. `nextPart` is called when the part before has been read, until it gives nothing.
// Where a part has a size, one compressed block at a time is held in memory, beside what `context` allows the encoder.
ReaderPtr makeXzWriter(std::function<std::optional<XzPart>()> nextPart, const EncodeContext& context);

}  // namespace inno
