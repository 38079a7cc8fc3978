#pragma once

#include <optional>
#include <string_view>

#include "core/bytes.h"

// The numbers and texts in tar headers. Every number that these give is below 2^53, so sums of a few cannot overflow.
namespace inno::tar {

struct Field {
  size_t offset;
  size_t size;
};

[[noreturn]] void throwDamaged();

std::string_view textOf(ByteView block, Field field);

// Octal, or GNU's big-endian two's complement when the first byte's top bit is set.
std::optional<int64_t> numberOf(ByteView block, Field field);

// These throw for what is not such a number.
int64_t decimalOf(std::string_view text);
uint64_t asSize(std::optional<int64_t> number);

}  // namespace inno::tar
