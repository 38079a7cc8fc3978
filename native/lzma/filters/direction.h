#pragma once

#include <cstdint>

namespace inno {

enum class FilterDirection { kDecode, kEncode };

// Encoding adds a branch's own address to its distance, which gives the target. Decoding takes it off again.
template <FilterDirection kDirection>
constexpr uint32_t convertOperand(uint32_t operand, uint32_t address) {
  return kDirection == FilterDirection::kEncode ? operand + address : operand - address;
}

}  // namespace inno
