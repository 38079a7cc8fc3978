#pragma once

#include "core/reader.h"

namespace inno {

enum class BranchFilter { kX86, kArm, kArmThumb, kArm64, kPowerPc, kSparc, kIa64, kRiscV };

// Turns the absolute addresses of branch instructions back into relative ones.
// `properties` is empty or a 32-bit start offset. Anything else, or a misaligned offset, is ERR_UNSUPPORTED.
ReaderPtr makeBranchFilter(ReaderPtr input, BranchFilter kind, ByteView properties);

// The other direction, from a start offset of zero. Only for kX86 and kArm64, which are all that we write.
ReaderPtr makeBranchEncoder(ReaderPtr input, BranchFilter kind);

// `properties` is one byte: the distance less one.
ReaderPtr makeDeltaFilter(ReaderPtr input, ByteView properties);

}  // namespace inno
