#include "archive/sparse.h"

namespace inno {
namespace {

constexpr size_t kMostSparseRuns = 2'000'000;

[[noreturn]] void throwBadSparseMap() { throwCorrupt("The map of a sparse file in the tar archive is damaged"); }

}  // namespace

void SparseMap::add(uint64_t offset, uint64_t size) {
  if (++count_ > kMostSparseRuns) {
    throw Error(codes::kLimitExceeded, "The map of a sparse file is over the fixed limit of 2,000,000 runs");
  }
  if (size == 0) return;
  if (offset < end_) throwBadSparseMap();
  runs_.push_back({offset, size});
  end_ = offset + size;
  storedSize_ += size;
}

void SparseMap::check(uint64_t fileSize, uint64_t storedSize) const {
  if (end_ > fileSize || storedSize_ != storedSize) throwBadSparseMap();
}

ByteView ExpandingReader::next() {
  const uint64_t holeEnd = runs_.empty() ? size_ : runs_[0].offset;
  if (runs_.empty() || position_ < holeEnd) {
    const ByteView hole = someZeros(holeEnd - position_);
    position_ += hole.size();
    return hole;
  }
  const uint64_t runEnd = runs_[0].offset + runs_[0].size;
  const ByteView piece = stored_.take(runEnd - position_);
  position_ += piece.size();
  if (position_ == runEnd) runs_ = runs_.subspan(1);
  return piece;
}

ByteView someZeros(uint64_t most) {
  static uint8_t zeros[size_t{256} << 10];  // not const, or it would take room in the binary
  return {zeros, atMost(most, sizeof zeros)};
}

}  // namespace inno
