#pragma once

#include <optional>
#include <vector>

#include "archive/pack/source_file.h"
#include "core/reader.h"
#include "core/task.h"

namespace inno::pack {

// A file, or bytes that the caller supplies: a header, padding, or an entry that has no file.
struct Piece {
  uint64_t size = 0;
  std::optional<SourceFile> file;
  bool countsAsProgress = false;
};

uint64_t sizeOf(const std::vector<Piece>& pieces);

// The pieces one after another. `supplied` yields all those without a file. The CRC-32 of each piece is added to
// `crcs`, which must outlive the reader.
ReaderPtr makeContentReader(std::vector<Piece> pieces, ReaderPtr supplied, Task& task, std::vector<uint32_t>& crcs);

}  // namespace inno::pack
