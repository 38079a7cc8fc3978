#pragma once

#include "lzma/decoding.h"

namespace inno {

enum class Ending {
  kChecked,  // the stream must end properly, and the input with it
  kAtSize,   // stop at the size, if there is one, and look no further; a container's checksums do the checking
};

// Raw LZMA. `properties` is the usual five bytes. Without a size, the stream needs an end marker.
ReaderPtr makeLzmaReader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, Ending ending,
                         const Limits& limits);

uint64_t lzmaMemory(ByteView properties, std::optional<uint64_t> size);

// A .lzma file. This reads its header.
SizedReader openLzmaFile(ReaderPtr input, const Limits& limits);

}  // namespace inno
