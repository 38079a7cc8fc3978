#pragma once

#include "core/reader.h"

// The small codecs. Bad input is ERR_CORRUPT_DATA or ERR_TRUNCATED.
namespace inno {

// One or more concatenated streams. It holds up to 5 MB. What follows the last is ignored.
ReaderPtr makeBzip2Reader(ReaderPtr input);

// The same for a .bz2 file, which has no size to tell a damaged stream from other bytes. Only zeros may follow the
// last.
ReaderPtr makeBzip2FileReader(ReaderPtr input);

// 7z's x86 filter, which keeps the targets of calls and of jumps apart from the code.
// `choices` is range-coded, and says which opcodes had their operand taken out.
ReaderPtr makeBcj2Reader(ReaderPtr code, ReaderPtr calls, ReaderPtr jumps, ReaderPtr choices);

// What BCJ2 takes out of the code. It is held in memory, and is complete once the code has been read to its end.
struct Bcj2SideStreams {
  Bytes calls;
  Bytes jumps;
  Bytes choices;
};

// The other direction. It yields the code, and fills `side`, which must outlive it.
// `fileSizes` are those of the programs that make up the input, since a real branch stays inside its own.
ReaderPtr makeBcj2Encoder(ReaderPtr input, std::vector<uint64_t> fileSizes, Bcj2SideStreams& side);

}  // namespace inno
