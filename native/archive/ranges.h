#pragma once

#include <vector>

#include "core/input.h"
#include "core/task.h"

namespace inno {

// One range after another. Each is opened only when its turn comes.
ReaderPtr readRanges(std::vector<Extent> ranges, const Task& task);

// The same with random access. The result refers to `ranges`.
std::unique_ptr<Input> joinRanges(std::span<const Extent> ranges, const Task& task);

}  // namespace inno
