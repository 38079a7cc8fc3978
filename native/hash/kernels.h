#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/bytes.h"
#include "hash/hasher.h"

// The inner loops of MD5, SHA-1 and SHA-256, and the choice between them.
namespace inno::hash {

inline constexpr size_t kBlockSize = 64;
inline constexpr size_t kMostLanes = 16;

// The chaining value of MD5, SHA-1 or SHA-256, which use its first four, five and eight words.
using State = std::array<uint32_t, 8>;

using BlockKernel = void (*)(State& state, const uint8_t* blocks, size_t count);

// One of several independent messages that advance together.
struct Lane {
  State* state;
  const uint8_t* blocks;
};

// Takes as many lanes as the kernel is wide.
using LaneKernel = void (*)(const Lane* lanes, size_t count);

// The best kernels for one algorithm, out of those that the CPU allows when it is made.
class Kernels {
 public:
  explicit Kernels(HashAlgorithm algorithm);

  // How many messages can advance for the price of one. It is 1 without a multi-buffer kernel.
  size_t width() const { return width_; }

  void compress(State& state, const uint8_t* blocks, size_t count) const { single_(state, blocks, count); }

  // Advances each lane by `count` blocks. There are at most kMostLanes.
  void compress(std::span<const Lane> lanes, size_t count) const;

 private:
  BlockKernel single_ = nullptr;
  LaneKernel wide_ = nullptr;
  size_t width_ = 1;
  size_t breakEven_ = SIZE_MAX;  // fewer lanes than this are quicker one after another
};

void md5Portable(State& state, const uint8_t* blocks, size_t count);
void sha1Portable(State& state, const uint8_t* blocks, size_t count);
void sha256Portable(State& state, const uint8_t* blocks, size_t count);

}  // namespace inno::hash
