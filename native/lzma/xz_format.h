#pragma once

#include <array>
#include <functional>
#include <optional>

#include "core/reader.h"
#include "hash/hasher.h"

// The small structures of an .xz file. Each parser throws ERR_CORRUPT_DATA or ERR_UNSUPPORTED.
namespace inno::xz {

inline constexpr size_t kEdgeSize = 12;  // of a stream's header, and of its footer
using Edge = std::array<uint8_t, kEdgeSize>;

struct Check {
  uint8_t id = 0;
  size_t size = 0;
  std::optional<HashAlgorithm> algorithm;
};

struct Footer {
  Check check;
  uint64_t indexSize = 0;
};

struct BlockSizes {
  uint64_t unpadded = 0;  // the header, the data and the check
  uint64_t uncompressed = 0;

  uint64_t padded() const { return (unpadded + 3) / 4 * 4; }
  bool operator==(const BlockSizes&) const = default;
};

Check parseHeader(const Edge& header);
Footer parseFooter(const Edge& footer);

// A number of seven bits a byte.
uint64_t readNumber(const std::function<uint8_t()>& readByte);

// Reads an index, from its zero byte through its CRC.
void readIndex(Cursor& cursor, const std::function<void(BlockSizes)>& onBlock);

}  // namespace inno::xz
