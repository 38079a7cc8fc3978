#pragma once

#include "core/reader.h"

// Bad input is ERR_CORRUPT_DATA, ERR_TRUNCATED or ERR_CHECKSUM_MISMATCH.
namespace inno {

// RFC 1951. What follows the end of the stream is ignored.
ReaderPtr makeDeflateReader(ReaderPtr input);

// PKWARE's variant, which Windows uses for files of over 2 GB.
ReaderPtr makeDeflate64Reader(ReaderPtr input);

// RFC 1950: deflate between a header and an Adler-32.
ReaderPtr makeZlibReader(ReaderPtr input);

// RFC 1952: one or more members, each checked by its CRC and size. Only zeros may follow the last.
ReaderPtr makeGzipReader(ReaderPtr input);

}  // namespace inno
