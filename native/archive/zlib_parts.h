#pragma once

#include <functional>

#include "core/reader.h"

namespace inno {

// Inflates zlib streams that lie inside other streams, and gives their content as one. `table` has four little-endian
// 64-bit numbers for each part: its input, its offset and size in that input, and its inflated size. The parts of an
// input come together and in order, so only one input is open at a time. `table` must outlive the reader.
ReaderPtr makeZlibPartsReader(ByteView table, std::function<ReaderPtr(size_t index)> openInput);

}  // namespace inno
