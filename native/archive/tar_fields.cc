#include "archive/tar_fields.h"

#include <charconv>

#include "core/error.h"

namespace inno::tar {
namespace {

constexpr int64_t kLargestNumber = (int64_t{1} << 53) - 1;

}  // namespace

void throwDamaged() { throwCorrupt("A tar header is damaged"); }

std::string_view textOf(ByteView block, Field field) {
  const std::string_view whole(reinterpret_cast<const char*>(&block[field.offset]), field.size);
  return whole.substr(0, whole.find('\0'));
}

std::optional<int64_t> numberOf(ByteView block, Field field) {
  const ByteView bytes = block.subspan(field.offset, field.size);
  int64_t value = 0;
  if (bytes[0] >= 0x80) {
    value = (bytes[0] & 0x3F) - (bytes[0] & 0x40);
    for (const uint8_t byte : bytes.subspan(1)) {
      value = value * 256 + byte;
      if (value > kLargestNumber || value < -kLargestNumber) return std::nullopt;
    }
    return value;
  }
  size_t i = 0;
  while (i < bytes.size() && bytes[i] == ' ') ++i;
  for (; i < bytes.size() && bytes[i] >= '0' && bytes[i] <= '7'; ++i) value = value * 8 + (bytes[i] - '0');
  if (i < bytes.size() && bytes[i] != ' ' && bytes[i] != 0) return std::nullopt;
  return value;
}

int64_t decimalOf(std::string_view text) {
  int64_t value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (failure != std::errc() || end != text.data() + text.size() || value > kLargestNumber || value < -kLargestNumber) {
    throwDamaged();
  }
  return value;
}

uint64_t asSize(std::optional<int64_t> number) {
  if (!number || *number < 0) throwDamaged();
  return static_cast<uint64_t>(*number);
}

}  // namespace inno::tar
