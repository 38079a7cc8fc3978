#pragma once

#include <vector>

#include "lzma/encode/encoder.h"

namespace inno::lzma {

// One table of the match finder: it remembers where each string of `length` bytes was last seen.
struct TableShape {
  uint32_t length;  // at most 64, so that hashing stays within a slice's margin
  uint32_t slotBits;
  uint32_t sparseness = 0;  // only one string in 2^sparseness is kept, as its hash decides
};

inline constexpr size_t kMostTables = 16;

enum class Parser { kGreedy, kLazy, kOptimal };

// All that a level decides.
struct Tuning {
  uint32_t dictionarySize;
  Parser parser;
  uint32_t niceLength;  // a match this long is taken without looking further
  uint32_t longRepeat;  // a repeat this long is taken before the search, which then leaves it out
  int32_t skipMargin;   // see OptimalParser::isWorthSearching
  uint32_t sliceSize;
  std::vector<TableShape> tables;  // by rising length
  Properties properties{};
};

Tuning tuningFor(const EncoderSettings& settings);

}  // namespace inno::lzma
