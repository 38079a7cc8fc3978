#pragma once

#include <optional>

#include "core/limits.h"
#include "core/reader.h"
#include "core/task.h"

namespace inno {

// What a decoder may use.
struct DecodeContext {
  Task& task;
  unsigned threads = 1;
  Limits limits;
};

// A reader, and the size of its output where a header gives it away.
struct SizedReader {
  ReaderPtr reader;
  std::optional<uint64_t> size;
};

// The dictionary that is really needed: no match reaches back further than the output is long.
inline uint32_t neededDictionary(uint32_t declared, std::optional<uint64_t> outputSize) {
  constexpr uint32_t kSmallest = 4096;  // encoders use this much even when they declare less
  return static_cast<uint32_t>(std::min<uint64_t>(std::max(declared, kSmallest), outputSize.value_or(UINT64_MAX)));
}

}  // namespace inno
