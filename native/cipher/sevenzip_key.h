#pragma once

#include "core/bytes.h"
#include "core/task.h"

namespace inno {

// 7z's key: one SHA-256 over `rounds` copies of `secret` (the salt, then the password), each followed by its number.
Bytes deriveSevenZipKey(const Task& task, ByteView secret, uint64_t rounds);

}  // namespace inno
