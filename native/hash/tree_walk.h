#pragma once

#include <string>
#include <vector>

#include "core/task.h"
#include "platform/file.h"

namespace inno::hash {

// All that is below `root`, named by relative paths with "/", in the order in which JavaScript sorts strings.
// Links are listed and never followed, so the walk cannot loop or leave.
std::vector<platform::DirectoryItem> walkTree(Task& task, const std::string& root, unsigned threads);

}  // namespace inno::hash
