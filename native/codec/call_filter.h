#pragma once

#include "core/reader.h"

namespace inno {

// Inno Setup stores the targets of x86 CALL and JMP instructions as offsets in the file, which repeat more than the
// distances do. Each variant is named for the first setup data version that has it.
enum class CallFilter { k500, k520, k539 };

// Restores one file, which `input` must yield from its first byte to its last.
ReaderPtr makeCallFilter(ReaderPtr input, CallFilter variant);

}  // namespace inno
