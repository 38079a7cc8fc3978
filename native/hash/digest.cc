#include "hash/digest.h"

#include <algorithm>

namespace inno::hash {

State initialState(HashAlgorithm algorithm) {
  if (algorithm == HashAlgorithm::kSha256) {
    return {0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19};
  }
  return {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};  // MD5 starts as SHA-1 does
}

size_t writePadding(uint8_t* end, uint64_t length) {
  const size_t zeros = kBlockSize - 1 - static_cast<size_t>((length + 8) % kBlockSize);
  end[0] = 0x80;
  std::memset(end + 1, 0, zeros);
  return 1 + zeros + 8;
}

void writeLength(HashAlgorithm algorithm, uint8_t* endOfPadding, uint64_t length) {
  const uint64_t bits = length * 8;
  if (algorithm == HashAlgorithm::kMd5) {
    storeLittle(endOfPadding - 8, bits);
  } else {
    storeBig32(endOfPadding - 8, static_cast<uint32_t>(bits >> 32));
    storeBig32(endOfPadding - 4, static_cast<uint32_t>(bits));
  }
}

void writeDigest(HashAlgorithm algorithm, const State& state, uint8_t* to) {
  for (size_t i = 0; i < digestSize(algorithm) / 4; ++i) {
    storeLittle(to + 4 * i, algorithm == HashAlgorithm::kMd5 ? state[i] : swapBytes(state[i]));
  }
}

void Digest::update(ByteView bytes) {
  if (bytes.empty()) return;
  const auto held = static_cast<size_t>(length_ % kBlockSize);
  length_ += bytes.size();
  if (held > 0) {
    const size_t taken = std::min(bytes.size(), kBlockSize - held);
    std::memcpy(&pending_[held], bytes.data(), taken);
    if (held + taken < kBlockSize) return;
    kernels_.compress(state_, pending_.data(), 1);
    bytes = bytes.subspan(taken);
  }
  if (bytes.size() >= kBlockSize) kernels_.compress(state_, bytes.data(), bytes.size() / kBlockSize);
  const ByteView rest = bytes.last(bytes.size() % kBlockSize);
  std::memcpy(pending_.data(), rest.data(), rest.size());
}

Bytes Digest::finish() {
  const auto held = static_cast<size_t>(length_ % kBlockSize);
  const size_t padded = held + writePadding(&pending_[held], length_);
  writeLength(algorithm_, pending_.data() + padded, length_);
  State last = state_;
  kernels_.compress(last, pending_.data(), padded / kBlockSize);
  Bytes digest(digestSize(algorithm_));
  writeDigest(algorithm_, last, digest.data());
  return digest;
}

}  // namespace inno::hash
