#include "archive/ranges.h"

namespace inno {
namespace {

class RangesReader final : public Reader {
 public:
  RangesReader(std::vector<Extent> ranges, const Task& task) : ranges_(std::move(ranges)), task_(task) {}

  ByteView next() override {
    task_.throwIfCancelled();
    for (; index_ < ranges_.size(); ++index_) {
      if (!range_) range_ = ranges_[index_].open();
      if (const ByteView piece = range_->next(); !piece.empty()) return piece;
      range_.reset();
    }
    return {};
  }

 private:
  const std::vector<Extent> ranges_;
  const Task& task_;
  size_t index_ = 0;
  ReaderPtr range_;
};

class JoinedInput final : public Input {
 public:
  JoinedInput(std::span<const Extent> ranges, const Task& task) : ranges_(ranges), task_(task) {
    for (const Extent& range : ranges) starts_.push_back(starts_.back() + range.length);
  }

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    std::vector<Extent> parts;
    auto index = static_cast<size_t>(std::upper_bound(starts_.begin(), starts_.end(), offset) - starts_.begin()) - 1;
    for (; length > 0; ++index) {
      if (index == ranges_.size()) throwTruncated();
      const uint64_t size = std::min(length, starts_[index + 1] - offset);
      parts.push_back(ranges_[index].part(offset - starts_[index], size));
      offset += size;
      length -= size;
    }
    return readRanges(std::move(parts), task_);
  }

 private:
  std::span<const Extent> ranges_;
  const Task& task_;
  std::vector<uint64_t> starts_ = {0};  // of each range, and then the end
};

}  // namespace

ReaderPtr readRanges(std::vector<Extent> ranges, const Task& task) {
  return std::make_unique<RangesReader>(std::move(ranges), task);
}

std::unique_ptr<Input> joinRanges(std::span<const Extent> ranges, const Task& task) {
  return std::make_unique<JoinedInput>(ranges, task);
}

}  // namespace inno
