#pragma once

#include "lzma/encode/levels.h"
#include "lzma/encode/slice.h"

namespace inno::lzma {

// Chooses the slice's steps from its spans and candidates.
void parse(Slice& slice, const Tuning& tuning);

}  // namespace inno::lzma
