#pragma once

#include "core/bytes.h"
#include "lzma/filters/direction.h"

namespace inno {

// Converts the operands of CALL (E8) and JMP (E9).
template <FilterDirection kDirection>
class X86Converter {
 public:
  // Converts in place, and returns how many bytes are final. `position` is that of code[0].
  size_t operator()(MutableBytes code, uint64_t position);

 private:
  bool convertBranch(uint8_t* opcode, uint64_t position);

  // The last two opcode bytes that were left alone. They start out of reach of position zero.
  uint64_t lastSkipped_ = ~uint64_t{3};
  uint64_t earlierSkipped_ = ~uint64_t{3};
};

}  // namespace inno
