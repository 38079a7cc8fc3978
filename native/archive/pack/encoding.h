#pragma once

#include <functional>
#include <vector>

#include "archive/pack/archive_file.h"
#include "archive/pack/content.h"
#include "lzma/encode/encoder.h"

// From pieces of content to the bytes in the archive: read → checksum → filter → compress → encrypt → write.
namespace inno::pack {

// In the order of `methods` and `filters` in lib/archive/pack/native.ts.
enum class Method { kCopy, kLzma, kLzma2, kXz };
enum class Filter { kNone, kX86, kArm64, kBcj2 };

struct Part {
  std::vector<Piece> pieces;
  Filter filter = Filter::kNone;
  uint32_t supplier = 0;  // tells the caller which pieces it is asked for
};

struct Encoding {
  Method method = Method::kCopy;
  std::vector<Part> parts;  // only .xz has more than one
  EncoderSettings settings;
  std::vector<Bytes> ciphers;  // none, or an AES key and IV for each stream
};

struct WrittenStream {
  uint64_t inputSize = 0;
  uint64_t compressedSize = 0;
  uint64_t writtenSize = 0;  // encryption rounds up to whole blocks
  Bytes properties;          // of the method, as 7z declares them
};

struct Encoded {
  // One, or BCJ2's four, in the order in which 7-Zip lays them out: code, choices, calls and jumps.
  std::vector<WrittenStream> streams;
  std::vector<uint32_t> crcs;  // of the pieces
};

using OpenPart = std::function<ReaderPtr(Part part, std::vector<uint32_t>& crcs)>;

Encoded encode(Encoding encoding, const OpenPart& open, ArchiveFile& file, uint64_t offset,
               const EncodeContext& context);

}  // namespace inno::pack
