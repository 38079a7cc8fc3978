#pragma once

#include "core/bytes.h"
#include "lzma/filters/direction.h"

namespace inno {

// The branch converters of the CPUs whose instructions are aligned, and which therefore need no state.
// Each converts in place, and returns how many bytes are final. `position` is that of code[0].
// Those without a direction decode.
size_t convertArm(MutableBytes code, uint64_t position);
size_t convertArmThumb(MutableBytes code, uint64_t position);
template <FilterDirection kDirection>
size_t convertArm64(MutableBytes code, uint64_t position);
size_t convertPowerPc(MutableBytes code, uint64_t position);
size_t convertSparc(MutableBytes code, uint64_t position);
size_t convertIa64(MutableBytes code, uint64_t position);
size_t convertRiscV(MutableBytes code, uint64_t position);

}  // namespace inno
