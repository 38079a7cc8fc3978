#pragma once

#include "common/bytes.h"

// CRC-32 and xz's CRC-64. Both are reflected: the lowest bit of a value is its highest power of x.
namespace inno::hash {

template <typename Crc>
inline constexpr Crc kPolynomial = static_cast<Crc>(sizeof(Crc) == 4 ? 0xEDB88320 : 0xC96C5795D7870F42);

template <typename Crc>
constexpr Crc timesX(Crc value) {
  return (value >> 1) ^ ((value & 1) != 0 ? kPolynomial<Crc> : 0);
}

uint64_t crc64(ByteView bytes, uint64_t previous);

}  // namespace inno::hash
