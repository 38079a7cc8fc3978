#include "hash/crc.h"

#include <array>

#include "hash/hasher.h"

namespace inno::hash {
namespace {

// Row n holds the CRC of each byte with n zero bytes after it.
template <typename Crc>
struct Tables {
  Tables() {
    for (size_t byte = 0; byte < 256; ++byte) {
      auto crc = static_cast<Crc>(byte);
      for (auto& row : rows) {
        for (int bit = 0; bit < 8; ++bit) crc = timesX(crc);
        row[byte] = crc;
      }
    }
  }

  Crc rows[8][256];
};

template <typename Crc>
Crc updatePortable(Crc crc, ByteView bytes) {
  static const Tables<Crc> tables;
  const auto& rows = tables.rows;
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    const uint64_t word = loadLittle<uint64_t>(bytes.data()) ^ crc;
    crc = rows[7][word & 0xFF] ^ rows[6][(word >> 8) & 0xFF] ^ rows[5][(word >> 16) & 0xFF] ^
          rows[4][(word >> 24) & 0xFF] ^ rows[3][(word >> 32) & 0xFF] ^ rows[2][(word >> 40) & 0xFF] ^
          rows[1][(word >> 48) & 0xFF] ^ rows[0][word >> 56];
  }
  for (const uint8_t byte : bytes) crc = (crc >> 8) ^ rows[0][(crc ^ byte) & 0xFF];
  return crc;
}

}  // namespace

uint64_t crc64(ByteView bytes, uint64_t previous) { return ~updatePortable(~previous, bytes); }

}  // namespace inno::hash

uint32_t inno::crc32(ByteView bytes, uint32_t previous) { return ~hash::updatePortable(~previous, bytes); }
