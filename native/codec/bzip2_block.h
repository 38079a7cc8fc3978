#pragma once

#include "codec/bit_reader.h"

namespace inno {

using Bzip2Bits = BitReader<BitOrder::kHighFirst>;

// Undoes the Huffman, move-to-front and Burrows-Wheeler stages of bzip2. The first run-length stage is left.
class Bzip2BlockDecoder {
 public:
  // Reads from just after the block's CRC and the bit that follows it. The result is valid until the next call.
  ByteView decode(Bzip2Bits& bits, size_t largestSize);

 private:
  void unsort(uint32_t origin);

  Bytes bytes_;
  std::vector<uint32_t> links_;
};

}  // namespace inno
