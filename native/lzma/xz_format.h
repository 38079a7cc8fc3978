#pragma once

#include <array>
#include <functional>
#include <optional>

#include "core/reader.h"
#include "hash/hasher.h"
#include "lzma/filters/filters.h"

// The small structures of an .xz file. Each parser throws ERR_CORRUPT_DATA or ERR_UNSUPPORTED.
namespace inno::xz {

inline constexpr size_t kEdgeSize = 12;  // of a stream's header, and of its footer
using Edge = std::array<uint8_t, kEdgeSize>;

// The flags of a block's header. Its lowest two bits count the filters, less one.
inline constexpr uint8_t kHasCompressedSize = 0x40;
inline constexpr uint8_t kHasUncompressedSize = 0x80;

inline constexpr uint64_t kDeltaId = 0x03;
inline constexpr uint64_t kFirstBranchId = 0x04;
inline constexpr uint64_t kLzma2Id = 0x21;
inline constexpr std::array kBranchFilters = {BranchFilter::kX86,   BranchFilter::kPowerPc,  BranchFilter::kIa64,
                                              BranchFilter::kArm,   BranchFilter::kArmThumb, BranchFilter::kSparc,
                                              BranchFilter::kArm64, BranchFilter::kRiscV};

struct Check {
  uint8_t id = 0;
  size_t size = 0;
  std::optional<HashAlgorithm> algorithm;
};

inline constexpr Check kCrc64Check = {4, 8, HashAlgorithm::kCrc64};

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
Edge formatHeader(const Check& check);
Edge formatFooter(const Footer& footer);

// A number of seven bits a byte.
uint64_t readNumber(const std::function<uint8_t()>& readByte);
void appendNumber(Bytes& to, uint64_t value);

// Ends a block's header or an index: pads it to a multiple of four bytes, and appends its CRC.
void seal(Bytes& structure);

// Reads an index, from its zero byte through its CRC.
void readIndex(Cursor& cursor, const std::function<void(BlockSizes)>& onBlock);
Bytes formatIndex(std::span<const BlockSizes> blocks);

}  // namespace inno::xz
