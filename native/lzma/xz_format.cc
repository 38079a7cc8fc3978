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
    case kCrc64Check.id:
      return kCrc64Check;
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

Edge formatHeader(const Check& check) {
  Edge header{};
  std::copy(kMagic.begin(), kMagic.end(), header.begin());
  header[7] = check.id;
  storeLittle(&header[8], crc32({&header[6], 2}));
  return header;
}

Edge formatFooter(const Footer& footer) {
  Edge bytes{};
  storeLittle(&bytes[4], static_cast<uint32_t>(footer.indexSize / 4 - 1));
  bytes[9] = footer.check.id;
  bytes[10] = 'Y';
  bytes[11] = 'Z';
  storeLittle(bytes.data(), crc32({&bytes[4], 6}));
  return bytes;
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

void appendNumber(Bytes& to, uint64_t value) {
  for (; value >= 0x80; value >>= 7) to.push_back(static_cast<uint8_t>(value | 0x80));
  to.push_back(static_cast<uint8_t>(value));
}

void seal(Bytes& structure) {
  const size_t padded = (structure.size() + 3) / 4 * 4;
  structure.resize(padded + 4);
  storeLittle(&structure[padded], crc32({structure.data(), padded}));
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

Bytes formatIndex(std::span<const BlockSizes> blocks) {
  Bytes index = {0};
  appendNumber(index, blocks.size());
  for (const BlockSizes& block : blocks) {
    appendNumber(index, block.unpadded);
    appendNumber(index, block.uncompressed);
  }
  seal(index);
  return index;
}

}  // namespace inno::xz
