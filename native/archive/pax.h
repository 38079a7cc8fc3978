#pragma once

#include <optional>
#include <string>

#include "archive/sparse.h"
#include "platform/file.h"

namespace inno::tar {

// What pax records say in place of a header's fields.
struct PaxValues {
  std::string path;
  std::string linkTarget;
  std::optional<uint64_t> size;
  std::optional<platform::FileTime> modified;
};

// GNU's records for a sparse file. Versions 0.0 and 0.1 have the map here, and 1.0 has it before the content.
struct PaxSparse {
  uint64_t majorVersion = 0;
  std::string path;
  std::optional<uint64_t> size;  // with the holes
  std::optional<SparseMap> map;
  std::optional<uint64_t> nextOffset;  // 0.0 has two records for each run

  bool isPresent() const { return majorVersion != 0 || size || map; }
};

// Takes in the records of one extended header. Keys that do not matter are passed over.
void parsePax(std::string_view records, PaxValues& values, PaxSparse& sparse);

}  // namespace inno::tar
