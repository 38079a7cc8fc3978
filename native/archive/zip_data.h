#pragma once

#include "lzma/decoding.h"

// The framing inside a zip entry. It is read here so that JS need not visit each entry's place in the file.
namespace inno {

// The `size` bytes behind the local header with which `input` starts. That header must agree with `record`, which is
// the entry's record in the central directory up to the end of its name. Header and data must fit in `room` bytes.
ReaderPtr makeZipDataReader(ReaderPtr input, ByteView record, uint64_t size, uint64_t room);

// LZMA behind a version and its properties, with or without an end marker. This reads that header.
ReaderPtr openZipLzma(ReaderPtr input, uint64_t size, const Limits& limits);

}  // namespace inno
