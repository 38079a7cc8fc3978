#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/task.h"
#include "system/win32/registry.h"

namespace inno::win32 {

// A stretch of a walk, packed so that it crosses into JS as one buffer. lib/system/registry-walk.ts reads it.
// A record is four 32-bit numbers (kind, detail, size of the name, size of the data), the UTF-16 name, and the data.
struct WalkBatch {
  enum Kind : uint32_t {
    kKey,      // detail: its depth below the first key
    kValue,    // of the last key; detail: its type
    kFailure,  // of the last key; detail: an index into `failures`
  };

  Bytes records;
  std::vector<Error> failures;
};

// Walks depth first, without following links below `path`. A missing key gives no batch, and a denied one throws.
void walkRegistry(const Task& task, const KeyPath& path, uint32_t depth, const std::function<void(WalkBatch)>& deliver);

}  // namespace inno::win32
