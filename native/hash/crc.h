#pragma once

#include <array>

#include "core/bytes.h"

// CRC-32 and xz's CRC-64. Both are reflected: the lowest bit of a value is its highest power of x.
namespace inno::hash {

uint64_t crc64(ByteView bytes, uint64_t previous);

// A CRC is a remainder, so 16 bytes may be swapped for anything congruent and xored into the message further on.
// These are the factors that carry their first and second half over 16 and over 64 bytes.
struct FoldFactors {
  std::array<uint64_t, 2> by16;
  std::array<uint64_t, 2> by64;
};

inline constexpr size_t kFoldStride = 64;

// Shortens `bytes`, one or more whole strides that follow `crc`, to 16 bytes which give the same CRC after zero.
using FoldKernel = void (*)(const FoldFactors& factors, uint64_t crc, ByteView bytes, uint8_t* folded);

}  // namespace inno::hash
