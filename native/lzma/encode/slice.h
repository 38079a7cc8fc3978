#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/bytes.h"
#include "platform/memory.h"

namespace inno::lzma {

// A part of a slice, as the survey found it.
struct Span {
  enum class Kind {
    kSearch,  // for the match finder and the parser
    kRepeat,  // one long match
    kNoise,   // not worth compressing
  };

  Kind kind;
  uint32_t begin;
  uint32_t end;
  uint32_t distance = 0;  // of a repeat
};

// What a parser chose: some literals, then a match of any length. Distances count from one, and the writer finds out
// which of them are among the last four. So the parser of one slice needs to know nothing of the slice before.
struct Step {
  static constexpr uint32_t kNoise = 0;  // as a distance: `length` bytes that are best stored

  uint32_t literals;
  uint32_t length;
  uint32_t distance;
};

// The unit of the encoder's work: a piece of the input, and what each stage has made of it.
struct Slice {
  // This many bytes after the end may be read, and never change.
  static constexpr uint32_t kMargin = 128;

  // The address of a byte has the same low four bits as its position in the run, which are what the model uses.
  std::shared_ptr<platform::Pages> window;
  const uint8_t* data = nullptr;
  uint32_t size = 0;
  uint32_t history = 0;  // the bytes before `data` that a match may use; none at the start of a run
  uint32_t dictionarySize = 0;
  uint32_t position = 0;  // in the whole input, wrapping around

  std::vector<Span> spans;
  // For each table, and each offset in a span to search, a distance that is safe to try.
  uint32_t* candidates = nullptr;
  size_t candidateStride = 0;
  std::vector<Step> steps;
  Bytes output;

  uint32_t longestDistance(uint32_t offset) const { return std::min(history + offset, dictionarySize); }
};

}  // namespace inno::lzma
