#pragma once

#include "lzma/encode/encoder.h"

namespace inno {

enum class CompressedFormat { kXz, kLzma, kRawLzma, kRawLzma2 };

// All of `input` as one stream. A .lzma header states the size in `settings`, so here that must be right.
// Raw LZMA always has an end marker.
ReaderPtr makeCompressor(ReaderPtr input, CompressedFormat format, const EncoderSettings& settings,
                         const EncodeContext& context);

// The five bytes that a decoder of LZMA needs. Their dictionary size is rounded up to one that LZMA2 can state, because
// xz takes a file with any other for something else.
Bytes roundedLzmaProperties(const EncoderSettings& settings);

}  // namespace inno
