#pragma once

#include "lzma/encode/encoder.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// The last stage: it range-codes the steps, with one model that runs on from slice to slice.
class Writer {
 public:
  virtual ~Writer() = default;

  // Sets the slice's output. It must see the slices in order.
  virtual void write(Slice& slice) = 0;

  // The bytes that end the stream.
  virtual Bytes finish() = 0;
};

std::unique_ptr<Writer> makeLzma2Writer(Properties properties);
std::unique_ptr<Writer> makeLzmaWriter(Properties properties, EndMarker marker);

}  // namespace inno::lzma
