#include "lzma/xz_format.h"

#include <string>

namespace inno::xz {
namespace {

constexpr std::array<uint8_t, 6> kMagic = {0xFD, '7', 'z', 'X', 'Z', 0};

Check parseFlags(const uint8_t* flags) {
  if (flags[0] != 0 || flags[1] > 15) throwUnsupported("The xz stream uses flags of a later version of the format");
  switch (flags[1]) {
    case 0:
      return {0, 0, std::nullopt};
    case 1:
      return {1, 4, HashAlgorithm::kCrc32};
    case 4:
      return {4, 8, HashAlgorithm::kCrc64};
    case 10:
      return {10, 32, HashAlgorithm::kSha256};
    default:
      throwUnsupported("The xz check type " + std::to_string(flags[1]) + " is not supported");
  }
}

}  // namespace

Check parseHeader(const Edge& header) {
  if (!std::equal(kMagic.begin(), kMagic.end(), header.begin())) throwCorrupt("An xz stream does not start as it must");
  if (crc32({&header[6], 2}) != loadLittle<uint32_t>(&header[8])) throwCorrupt("An xz stream's header is damaged");
  return parseFlags(&header[6]);
}

Footer parseFooter(const Edge& footer) {
  if (footer[10] != 'Y' || footer[11] != 'Z' || crc32({&footer[4], 6}) != loadLittle<uint32_t>(footer.data())) {
    throwCorrupt("An xz stream's footer is damaged");
  }
  return {parseFlags(&footer[8]), (uint64_t{loadLittle<uint32_t>(&footer[4])} + 1) * 4};
}

uint64_t readNumber(const std::function<uint8_t()>& readByte) {
  uint64_t value = 0;
  for (int shift = 0; shift < 63; shift += 7) {
    const uint8_t byte = readByte();
    value |= uint64_t{byte & 0x7FU} << shift;
    if (byte == 0 && shift > 0) break;  // only the shortest form is allowed
    if (byte < 0x80) return value;
  }
  throwCorrupt("A number in the xz file is malformed");
}

void readIndex(Cursor& cursor, const std::function<void(BlockSizes)>& onBlock) {
  const uint64_t start = cursor.position();
  uint32_t crc = 0;
  const std::function<uint8_t()> readByte = [&] {
    const ByteView byte = cursor.take(1);
    crc = crc32(byte, crc);
    return byte[0];
  };
  bool valid = readByte() == 0;
  for (uint64_t left = readNumber(readByte); valid && left > 0; --left) {
    const uint64_t unpadded = readNumber(readByte);
    onBlock({unpadded, readNumber(readByte)});
  }
  while (valid && (cursor.position() - start) % 4 != 0) valid = readByte() == 0;
  std::array<uint8_t, 4> stored{};
  if (valid) cursor.read(stored);
  if (!valid || loadLittle<uint32_t>(stored.data()) != crc) throwCorrupt("The xz index is damaged");
}

}  // namespace inno::xz
