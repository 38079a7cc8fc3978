#pragma once

#include "hash/hasher.h"
#include "hash/kernels.h"

// What MD5, SHA-1 and SHA-256 have in common: 64-byte blocks, and padding that ends in the message's length.
namespace inno::hash {

constexpr size_t digestSize(HashAlgorithm algorithm) {
  return algorithm == HashAlgorithm::kMd5 ? 16 : algorithm == HashAlgorithm::kSha1 ? 20 : 32;
}

State initialState(HashAlgorithm algorithm);

// Pads a message of `length` bytes that ends at `end`, and returns the padding's size, which is at most 72.
// Its last eight bytes are left for writeLength.
size_t writePadding(uint8_t* end, uint64_t length);
void writeLength(HashAlgorithm algorithm, uint8_t* endOfPadding, uint64_t length);

void writeDigest(HashAlgorithm algorithm, const State& state, uint8_t* to);

class Digest final : public Hasher {
 public:
  explicit Digest(HashAlgorithm algorithm)
      : algorithm_(algorithm), kernels_(algorithm), state_(initialState(algorithm)) {}

  void update(ByteView bytes) override;

  // Leaves the running state as it is, so more may follow.
  Bytes finish() override;

 private:
  HashAlgorithm algorithm_;
  Kernels kernels_;
  State state_;
  uint64_t length_ = 0;
  std::array<uint8_t, 2 * kBlockSize> pending_{};  // the unfinished block, and room for its padding
};

}  // namespace inno::hash
