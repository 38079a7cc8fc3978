#pragma once

#include "lzma/encode/slice.h"

namespace inno::lzma {

// Collects a parser's matches. What lies between them is literals.
class StepList {
 public:
  explicit StepList(Slice& slice) : steps_(slice.steps) { steps_.reserve(slice.size / 8); }

  void add(uint32_t offset, uint32_t length, uint32_t distance) {
    steps_.push_back({offset - covered_, length, distance});
    covered_ = offset + length;
  }

  void finish(uint32_t size) {
    if (covered_ < size) add(size, 0, 0);
  }

  uint32_t covered() const { return covered_; }

 private:
  std::vector<Step>& steps_;
  uint32_t covered_ = 0;
};

}  // namespace inno::lzma
