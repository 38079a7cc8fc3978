#pragma once

#include "core/input.h"
#include "lzma/decoding.h"

namespace inno {

// An .xz file from front to back: any number of streams, with padding.
ReaderPtr makeXzReader(ReaderPtr input, const DecodeContext& context);

// A seekable .xz file. Its indexes give the size, cap the dictionaries and let blocks decode in parallel.
SizedReader openXzFile(Extent input, const DecodeContext& context);

}  // namespace inno
