#pragma once

#include "core/input.h"
#include "lzma/decoding.h"
#include "lzma/lzma_reader.h"

namespace inno {

// The size that LZMA2's one property byte stands for, or nothing if it is not valid.
std::optional<uint32_t> lzma2DictionarySize(ByteView properties);

uint64_t lzma2Memory(ByteView properties, std::optional<uint64_t> size);

// LZMA2 inside a framing that goes on after it: `cursor` is left just past the end byte.
// `sizeBound` caps the dictionary; the caller checks the size.
ReaderPtr makeLzma2Reader(Cursor& cursor, ByteView properties, std::optional<uint64_t> sizeBound, const Limits& limits);

// Raw LZMA2.
ReaderPtr makeLzma2Reader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, Ending ending,
                          const Limits& limits);

// The first `size` bytes of raw LZMA2, decoded in parallel from each dictionary reset. Null if there is none to use.
ReaderPtr splitLzma2(Extent input, ByteView properties, uint64_t size, const DecodeContext& context);

}  // namespace inno
