#pragma once

#include <vector>

#include "core/reader.h"

namespace inno {

// All of `input` but its first bytes. `properties` is one byte: how many.
ReaderPtr makeSkipReader(ReaderPtr input, ByteView properties);

// One input after another.
ReaderPtr makeJoinReader(std::vector<ReaderPtr> inputs);

}  // namespace inno
