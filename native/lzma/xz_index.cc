// Reading an .xz file by its indexes, which stand at the end of each stream.
#include "core/parallel_reader.h"
#include "lzma/xz_block.h"
#include "lzma/xz_reader.h"

namespace inno {
namespace {

// Past these the lists would be a cost of their own, and the file is read from the front.
constexpr size_t kMostBlocks = size_t{1} << 20;
constexpr size_t kMostStreams = size_t{1} << 12;
constexpr size_t kMostPadding = size_t{1} << 12;
constexpr uint64_t kLargestSize = uint64_t{1} << 53;

// Neighbouring blocks of one stream.
struct Group {
  uint64_t offset = 0;
  uint64_t length = 0;
  uint64_t size = 0;
  xz::Check check;
  std::vector<xz::BlockSizes> blocks;
};

[[noreturn]] void giveUp() { throwCorrupt("The xz index cannot be used"); }

uint64_t skipPaddingBefore(Extent input, uint64_t end) {
  Bytes tail(atMost(end, kMostPadding));
  input.read(end - tail.size(), tail);
  for (; tail.size() >= 4 && loadLittle<uint32_t>(&tail[tail.size() - 4]) == 0; end -= 4) tail.resize(tail.size() - 4);
  return end;
}

// Adds the groups of the stream that ends at `end`, last first, and returns where it starts.
uint64_t readStreamBefore(Extent input, uint64_t end, std::vector<Group>& groups, size_t& blockCount) {
  // An offset that wraps below zero is refused as ERR_TRUNCATED.
  xz::Edge edge{};
  input.read(end - xz::kEdgeSize, edge);
  const xz::Footer footer = xz::parseFooter(edge);
  const uint64_t indexStart = end - xz::kEdgeSize - footer.indexSize;
  const ReaderPtr index = input.part(indexStart, footer.indexSize).open();
  Cursor cursor(*index);

  std::vector<Group> own;
  uint64_t length = 0;
  xz::readIndex(cursor, [&](xz::BlockSizes sizes) {
    if (++blockCount > kMostBlocks || sizes.padded() > indexStart - length || sizes.uncompressed > kLargestSize)
      giveUp();
    if (own.empty() || own.back().size >= kSmallestSegment) own.push_back({length, 0, 0, footer.check, {}});
    own.back().length += sizes.padded();
    own.back().size += sizes.uncompressed;
    own.back().blocks.push_back(sizes);
    length += sizes.padded();
  });
  const uint64_t blocksStart = indexStart - length;
  input.read(blocksStart - xz::kEdgeSize, edge);
  if (!cursor.atEnd() || xz::parseHeader(edge).id != footer.check.id) giveUp();
  for (Group& group : own) group.offset += blocksStart;
  groups.insert(groups.end(), std::make_move_iterator(own.rbegin()), std::make_move_iterator(own.rend()));
  return blocksStart - xz::kEdgeSize;
}

std::vector<Group> readGroups(Extent input) {
  std::vector<Group> groups;
  size_t blockCount = 0;
  size_t streamCount = 0;
  uint64_t end = input.length;
  do {
    if (++streamCount > kMostStreams) giveUp();
    end = readStreamBefore(input, skipPaddingBefore(input, end), groups, blockCount);
  } while (end > 0);
  std::reverse(groups.begin(), groups.end());
  return groups;
}

class GroupReader final : public Reader {
 public:
  GroupReader(Extent file, const Group& group, const DecodeContext& context)
      : input_(file.part(group.offset, group.length).open()), cursor_(*input_), group_(group), context_(context) {}

  ByteView next() override {
    for (; index_ < group_.blocks.size(); ++index_) {
      context_.task.throwIfCancelled();
      if (const ByteView piece = nextOfBlock(); !piece.empty()) return piece;
      block_.reset();
    }
    return {};
  }

 private:
  ByteView nextOfBlock() {
    try {
      if (!block_) block_.emplace(cursor_, group_.check, group_.blocks[index_], context_);
      return block_->next();
    } catch (const Error& error) {
      // The file was whole when its index was found. If it ends within the group, it has shrunk since.
      if (error.code != codes::kTruncated || cursor_.position() < group_.length) throw;
      throwCorrupt("An xz block is longer than the index says");
    }
  }

  ReaderPtr input_;
  Cursor cursor_;
  const Group& group_;
  const DecodeContext context_;
  size_t index_ = 0;
  std::optional<xz::BlockReader> block_;
};

}  // namespace

SizedReader openXzFile(Extent input, const DecodeContext& context) {
  std::vector<Group> groups;
  Segments segments;
  uint64_t size = 0;
  try {
    groups = readGroups(input);
    for (const Group& group : groups) {
      size += group.size;
      if (size > kLargestSize) giveUp();
      segments.largestSize = std::max(segments.largestSize, group.size);
    }
  } catch (const Error& error) {
    if (error.code != codes::kCorruptData && error.code != codes::kTruncated && error.code != codes::kUnsupported)
      throw;
    // Reading from the front finds the first fault, and tells a cut file from a damaged one.
    return {makeXzReader(input.open(), context), std::nullopt};
  }
  segments.count = groups.size();
  segments.largestMemory = segments.largestSize + (64 << 10);  // a dictionary is no larger than its block
  DecodeContext perGroup = context;
  if (groups.size() > 1) perGroup.threads = 1;
  segments.open = [input, groups = std::move(groups), perGroup](size_t index) -> ReaderPtr {
    return std::make_unique<GroupReader>(input, groups[index], perGroup);
  };
  return {readSegments(std::move(segments), context.task, context.threads, context.limits.memory), size};
}

}  // namespace inno
