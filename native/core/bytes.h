#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace inno {

static_assert(std::endian::native == std::endian::little, "every supported CPU is little-endian");

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

template <typename T>
inline T loadLittle(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
inline void storeLittle(uint8_t* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

inline uint32_t swapBytes(uint32_t value) {
  return (value >> 24) | ((value >> 8) & 0xFF00) | ((value << 8) & 0xFF0000) | (value << 24);
}

inline uint32_t loadBig32(const uint8_t* from) { return swapBytes(loadLittle<uint32_t>(from)); }
inline void storeBig32(uint8_t* to, uint32_t value) { storeLittle(to, swapBytes(value)); }

// The smaller of a 64-bit count and a buffer size, which has only 32 bits on some targets.
inline size_t atMost(uint64_t count, size_t limit) { return count < limit ? static_cast<size_t>(count) : limit; }

}  // namespace inno
