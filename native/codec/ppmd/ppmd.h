#pragma once

#include <optional>

#include "core/limits.h"
#include "core/reader.h"

namespace inno::ppmd {

inline constexpr unsigned kLargestOrder = 64;

// PPMd as 7z has it: variant H with 7-Zip's range coder. `properties` is the order, then the model's 32-bit size.
// It yields `size` bytes, or without a size those before the end marker.
ReaderPtr makeReader(ReaderPtr input, ByteView properties, std::optional<uint64_t> size, const Limits& limits);

uint64_t memoryFor(ByteView properties, std::optional<uint64_t> size);

}  // namespace inno::ppmd
