#pragma once

#include <vector>

#include "archive/entry.h"

namespace inno {

// Which entries are written: of those that land on one path, only the last, so that no two threads meet there.
std::vector<bool> chooseEntries(const std::vector<Entry>& entries, Sink& sink);

}  // namespace inno
