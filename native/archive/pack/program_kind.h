#pragma once

#include "core/bytes.h"

namespace inno::pack {

// In the order of `programKinds` in lib/archive/pack/native.ts.
enum class ProgramKind : uint8_t { kNone, kX86, kArm64, kOther };

inline constexpr size_t kProgramHeadSize = 1024;

// Tells a PE, ELF or Mach-O program or library, or a script with "#!", by its first kProgramHeadSize bytes.
// An object file is none: its branches are not filled in yet, so a filter would only harm it.
ProgramKind identifyProgram(ByteView head);

}  // namespace inno::pack
