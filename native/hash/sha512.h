#pragma once

#include <array>

#include "hash/hasher.h"

// SHA-512 stands apart from the digests of digest.h: its words, its blocks and its length field are twice as large.
namespace inno::hash {

inline constexpr size_t kSha512BlockSize = 128;
inline constexpr size_t kSha512DigestSize = 64;

using Sha512State = std::array<uint64_t, 8>;
using Sha512Kernel = void (*)(Sha512State& state, const uint8_t* blocks, size_t count);

void sha512Portable(Sha512State& state, const uint8_t* blocks, size_t count);

class Sha512 final : public Hasher {
 public:
  Sha512();

  void update(ByteView bytes) override;

  // Leaves the running state as it is, so more may follow.
  Bytes finish() override;

 private:
  Sha512Kernel compress_;
  Sha512State state_;
  uint64_t length_ = 0;
  std::array<uint8_t, kSha512BlockSize> pending_{};  // the unfinished block
};

}  // namespace inno::hash
