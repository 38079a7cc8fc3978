#pragma once

#include "lzma/encode/levels.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// The last stage: it range-codes the steps.
class Writer {
 public:
  virtual ~Writer() = default;

  // The part of `write` that needs no other slice. Any threads may call it at once.
  virtual void prepare(Slice& /*slice*/) const {}

  // Sets the slice's output. It must see the slices in order.
  virtual void write(Slice& slice) = 0;

  // The bytes that end the stream.
  virtual Bytes finish() = 0;
};

std::unique_ptr<Writer> makeLzma2Writer(const Tuning& tuning);
std::unique_ptr<Writer> makeLzmaWriter(Properties properties, EndMarker marker);

}  // namespace inno::lzma
