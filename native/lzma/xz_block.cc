#include "lzma/xz_block.h"

#include <string>

#include "core/parallel_reader.h"
#include "lzma/filters/filters.h"
#include "lzma/lzma2_reader.h"

namespace inno::xz {
namespace {

struct Filter {
  uint64_t id;
  Bytes properties;
};

struct BlockHeader {
  std::optional<uint64_t> compressedSize;
  std::optional<uint64_t> uncompressedSize;
  std::vector<Filter> filters;  // in the order of encoding
};

[[noreturn]] void throwDamagedHeader() { throwCorrupt("An xz block's header is damaged"); }
[[noreturn]] void throwWrongSize() { throwCorrupt("An xz block's size is not the one declared"); }

BlockHeader readBlockHeader(Cursor& cursor) {
  const uint8_t sizeByte = cursor.readByte();
  if (sizeByte == 0) throwDamagedHeader();
  Bytes bytes((size_t{sizeByte} + 1) * 4);
  bytes[0] = sizeByte;
  cursor.read(MutableBytes(bytes).subspan(1));
  const size_t end = bytes.size() - 4;
  if (crc32({bytes.data(), end}) != loadLittle<uint32_t>(&bytes[end])) throwDamagedHeader();

  size_t position = 1;
  const std::function<uint8_t()> readByte = [&] {
    if (position == end) throwDamagedHeader();
    return bytes[position++];
  };
  const uint8_t flags = readByte();
  BlockHeader header;
  if ((flags & kHasCompressedSize) != 0) header.compressedSize = readNumber(readByte);
  if ((flags & kHasUncompressedSize) != 0) header.uncompressedSize = readNumber(readByte);
  for (int left = (flags & 3) + 1; left > 0; --left) {
    Filter filter{readNumber(readByte), {}};
    for (uint64_t size = readNumber(readByte); size > 0; --size) filter.properties.push_back(readByte());
    header.filters.push_back(std::move(filter));
  }
  bool hasUnknownFields = (flags & 0x3C) != 0;
  while (position < end) hasUnknownFields |= readByte() != 0;
  if (hasUnknownFields) throwUnsupported("An xz block's header has fields of a later version of the format");
  return header;
}

ReaderPtr addFilter(ReaderPtr input, const Filter& filter) {
  if (filter.id == kDeltaId) return makeDeltaFilter(std::move(input), filter.properties);
  if (filter.id - kFirstBranchId < kBranchFilters.size()) {
    const BranchFilter kind = kBranchFilters[static_cast<size_t>(filter.id - kFirstBranchId)];
    return makeBranchFilter(std::move(input), kind, filter.properties);
  }
  throwUnsupported("The xz filter with the ID " + std::to_string(filter.id) + " is not supported in this place");
}

}  // namespace

BlockReader::BlockReader(Cursor& cursor, Check check, std::optional<BlockSizes> expected, const DecodeContext& context)
    : cursor_(cursor), check_(check), expected_(expected), start_(cursor.position()) {
  const BlockHeader header = readBlockHeader(cursor);
  dataStart_ = cursor.position();
  declaredCompressed_ = header.compressedSize;
  declaredUncompressed_ = header.uncompressedSize;
  if (!declaredUncompressed_ && expected) declaredUncompressed_ = expected->uncompressed;

  const Filter& last = header.filters.back();
  if (last.id != kLzma2Id) {
    throwUnsupported("An xz filter chain that ends in the ID " + std::to_string(last.id) + " is not supported");
  }
  if (!lzma2DictionarySize(last.properties)) throwUnsupported("The xz block's LZMA2 properties are not supported");
  data_ = makeLzma2Reader(cursor, last.properties, declaredUncompressed_, context.limits);
  if (context.threads > 1) data_ = readAhead(std::move(data_), context.task);
  for (size_t i = header.filters.size() - 1; i-- > 0;) data_ = addFilter(std::move(data_), header.filters[i]);
  if (check.algorithm) hasher_ = makeHasher(*check.algorithm);
}

ByteView BlockReader::next() {
  if (!data_) return {};
  const ByteView piece = data_->next();
  sizes_.uncompressed += piece.size();
  if (sizes_.uncompressed > declaredUncompressed_.value_or(UINT64_MAX)) throwWrongSize();
  if (piece.empty()) {
    finish();
  } else if (hasher_) {
    hasher_->update(piece);
  }
  return piece;
}

void BlockReader::finish() {
  data_.reset();  // joins the decoder's thread, which had the cursor until now
  const uint64_t compressed = cursor_.position() - dataStart_;
  sizes_.unpadded = cursor_.position() - start_ + check_.size;
  if (declaredCompressed_.value_or(compressed) != compressed ||
      declaredUncompressed_.value_or(sizes_.uncompressed) != sizes_.uncompressed ||
      expected_.value_or(sizes_) != sizes_) {
    throwWrongSize();
  }
  for (uint64_t left = sizes_.padded() - sizes_.unpadded; left > 0; --left) {
    if (cursor_.readByte() != 0) throwCorrupt("An xz block's padding is not zero");
  }
  Bytes stored(check_.size);
  cursor_.read(stored);
  if (hasher_ && hasher_->finish() != stored) {
    throw Error(codes::kChecksumMismatch, "An xz block does not match its checksum");
  }
}

}  // namespace inno::xz
