#pragma once

#include <string>
#include <vector>

#include "core/input.h"
#include "lzma/decoding.h"

namespace inno {

// A tree of steps that yields one stream of bytes: `Coder` of lib/archive/shared/container.ts.
struct Coder {
  std::string kind;
  std::vector<Extent> ranges;
  std::vector<Coder> inputs;
  Bytes properties;
  std::optional<uint64_t> size;

  uint64_t packedSize() const;
  bool operator==(const Coder&) const = default;
};

// The readers refer to the coder, which must outlive them. Throws ERR_UNSUPPORTED for an unknown kind.
SizedReader openCoder(const Coder& coder, const DecodeContext& context);

// A step of one input and no properties.
ReaderPtr applyStep(const std::string& kind, ReaderPtr input, const DecodeContext& context);

// What the dictionaries of all the steps need together.
uint64_t memoryOf(const Coder& coder);

// Whether a step finds the size of its dictionary only in its input, so that memoryOf cannot count it.
bool learnsMemory(const Coder& coder);

}  // namespace inno
