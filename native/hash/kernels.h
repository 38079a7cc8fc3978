#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "common/bytes.h"
#include "hash/hasher.h"

// The inner loops, and the choice between them.
namespace inno::hash {

inline constexpr size_t kBlockSize = 64;

// The chaining value of MD5, SHA-1 or SHA-256, which use its first four, five and eight words.
using State = std::array<uint32_t, 8>;

using BlockKernel = void (*)(State& state, const uint8_t* blocks, size_t count);

BlockKernel chooseBlockKernel(HashAlgorithm algorithm);

void md5Portable(State& state, const uint8_t* blocks, size_t count);
void sha1Portable(State& state, const uint8_t* blocks, size_t count);
void sha256Portable(State& state, const uint8_t* blocks, size_t count);

}  // namespace inno::hash
