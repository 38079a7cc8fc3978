#include "hash/kernels.h"
#include "hash/rounds.h"

namespace inno::hash {
namespace {

template <typename Rounds>
void compressBlocks(State& state, const uint8_t* blocks, size_t count) {
  State local = state;  // `blocks` could alias the caller's, which would keep it out of registers
  for (; count > 0; --count, blocks += kBlockSize) {
    uint32_t words[16];
    std::memcpy(words, blocks, kBlockSize);
    if constexpr (Rounds::kBigEndian) {
      for (uint32_t& word : words) word = swapBytes(word);
    }
    Rounds::compress(local.data(), words);
  }
  state = local;
}

}  // namespace

void md5Portable(State& state, const uint8_t* blocks, size_t count) { compressBlocks<Md5Rounds>(state, blocks, count); }

void sha1Portable(State& state, const uint8_t* blocks, size_t count) {
  compressBlocks<Sha1Rounds>(state, blocks, count);
}

void sha256Portable(State& state, const uint8_t* blocks, size_t count) {
  compressBlocks<Sha256Rounds>(state, blocks, count);
}

}  // namespace inno::hash
