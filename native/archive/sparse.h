#pragma once

#include <vector>

#include "core/reader.h"

namespace inno {

// The runs of a sparse file that an archive stores, in order. All between them is zeros.
class SparseMap {
 public:
  struct Run {
    uint64_t offset;
    uint64_t size;
  };

  // Both numbers are below 2^53. Throws for a run that is out of order, and for too many.
  void add(uint64_t offset, uint64_t size);

  // Throws unless the runs lie within the file and add up to what is stored.
  void check(uint64_t fileSize, uint64_t storedSize) const;

  const std::vector<Run>& runs() const { return runs_; }
  uint64_t storedSize() const { return storedSize_; }

 private:
  std::vector<Run> runs_;  // without the empty ones
  size_t count_ = 0;
  uint64_t end_ = 0;
  uint64_t storedSize_ = 0;
};

// A whole sparse file, from its stored runs.
class ExpandingReader final : public Reader {
 public:
  ExpandingReader(Reader& stored, const SparseMap& map, uint64_t size)
      : stored_(stored), runs_(map.runs()), size_(size) {}

  ByteView next() override;

 private:
  Cursor stored_;
  std::span<const SparseMap::Run> runs_;
  const uint64_t size_;
  uint64_t position_ = 0;
};

// Up to `most` zeros.
ByteView someZeros(uint64_t most);

}  // namespace inno
