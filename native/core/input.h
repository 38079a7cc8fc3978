#pragma once

#include <memory>

#include "core/reader.h"

namespace inno {

// Seekable bytes. Any thread may open a range, and ranges may be read at the same time.
class Input {
 public:
  virtual ~Input() = default;

  // The reader must not outlive the input. If the bytes turn out not to be there, it throws ERR_TRUNCATED.
  virtual ReaderPtr open(uint64_t offset, uint64_t length) = 0;
};

// A window on an input.
struct Extent {
  Input* input = nullptr;
  uint64_t offset = 0;
  uint64_t length = 0;

  Extent part(uint64_t from, uint64_t size) const {
    if (from > length || size > length - from) throwTruncated();
    return {input, offset + from, size};
  }

  bool operator==(const Extent&) const = default;

  ReaderPtr open() const { return input->open(offset, length); }

  void read(uint64_t from, MutableBytes into) const {
    const ReaderPtr reader = part(from, into.size()).open();
    Cursor(*reader).read(into);
  }
};

// Bytes that outlive the input.
class MemoryInput final : public Input {
 public:
  explicit MemoryInput(ByteView bytes) : bytes_(bytes) {}

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    if (offset > bytes_.size() || length > bytes_.size() - offset) throwTruncated();
    return std::make_unique<MemoryReader>(bytes_.subspan(static_cast<size_t>(offset), static_cast<size_t>(length)));
  }

 private:
  ByteView bytes_;
};

}  // namespace inno
