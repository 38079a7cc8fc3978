#include "hash/sha512.h"

#include <algorithm>

#include "hash/arm_kernels.h"
#include "hash/sha512_rounds.h"
#include "hash/x86_kernels.h"

namespace inno::hash {
namespace {

// The fractional parts of the square roots of the first eight primes, FIPS 180-4 section 5.3.5.
constexpr Sha512State kSha512Start = {0x6A09E667F3BCC908, 0xBB67AE8584CAA73B, 0x3C6EF372FE94F82B, 0xA54FF53A5F1D36F1,
                                      0x510E527FADE682D1, 0x9B05688C2B3E6C1F, 0x1F83D9ABFB41BD6B, 0x5BE0CD19137E2179};

uint64_t loadBigWord(const uint8_t* from) { return uint64_t{loadBig32(from)} << 32 | loadBig32(from + 4); }

void storeBigWord(uint8_t* to, uint64_t word) {
  storeBig32(to, static_cast<uint32_t>(word >> 32));
  storeBig32(to + 4, static_cast<uint32_t>(word));
}

Sha512Kernel bestSha512Kernel() {
#if defined(INNO_SHA512_AVX2)
  if (cpuHas(CpuFeature::kAvx2)) return sha512Avx2;
#elif defined(INNO_ARM_SHA512)
  if (cpuHas(CpuFeature::kArmSha512)) return sha512Arm;
#endif
  return sha512Portable;
}

}  // namespace

void sha512Portable(Sha512State& state, const uint8_t* blocks, size_t count) {
  for (; count > 0; --count, blocks += kSha512BlockSize) {
    uint64_t words[80];
    Sha512Rounds rounds(state);
    for (size_t first = 0; first < 16; first += 8) {
      rounds.runEight([&](size_t step) INNO_INLINED_LAMBDA {
        const size_t round = first + step;
        words[round] = loadBigWord(blocks + 8 * round);
        return words[round] + kSha512Constants[round];
      });
    }
    for (size_t first = 16; first < 80; first += 8) {
      rounds.runEight([&](size_t step) INNO_INLINED_LAMBDA {
        const size_t round = first + step;
        const uint64_t x = words[round - 15];
        const uint64_t y = words[round - 2];
        words[round] = words[round - 16] + (std::rotr(x, 1) ^ std::rotr(x, 8) ^ (x >> 7)) + words[round - 7] +
                       (std::rotr(y, 19) ^ std::rotr(y, 61) ^ (y >> 6));
        return words[round] + kSha512Constants[round];
      });
    }
    rounds.addTo(state);
  }
}

Sha512::Sha512() : compress_(bestSha512Kernel()), state_(kSha512Start) {}

void Sha512::update(ByteView bytes) {
  if (bytes.empty()) return;
  const auto held = static_cast<size_t>(length_ % kSha512BlockSize);
  length_ += bytes.size();
  if (held > 0) {
    const size_t taken = std::min(bytes.size(), kSha512BlockSize - held);
    std::memcpy(&pending_[held], bytes.data(), taken);
    if (held + taken < kSha512BlockSize) return;
    compress_(state_, pending_.data(), 1);
    bytes = bytes.subspan(taken);
  }
  compress_(state_, bytes.data(), bytes.size() / kSha512BlockSize);
  const ByteView rest = bytes.last(bytes.size() % kSha512BlockSize);
  std::memcpy(pending_.data(), rest.data(), rest.size());
}

Bytes Sha512::finish() {
  // The message ends with a one bit, zeros, and its length in bits as a number of 16 bytes.
  const auto held = static_cast<size_t>(length_ % kSha512BlockSize);
  const size_t count = held + 1 + 16 <= kSha512BlockSize ? 1 : 2;
  std::array<uint8_t, 2 * kSha512BlockSize> tail{};
  std::memcpy(tail.data(), pending_.data(), held);
  tail[held] = 0x80;
  storeBigWord(&tail[count * kSha512BlockSize - 16], length_ >> 61);
  storeBigWord(&tail[count * kSha512BlockSize - 8], length_ << 3);

  Sha512State last = state_;
  compress_(last, tail.data(), count);
  Bytes digest(kSha512DigestSize);
  for (size_t i = 0; i < last.size(); ++i) storeBigWord(&digest[8 * i], last[i]);
  return digest;
}

}  // namespace inno::hash
