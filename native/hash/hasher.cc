#include "hash/hasher.h"

#include <algorithm>

#include "hash/crc.h"
#include "hash/digest.h"
#include "hash/sha512.h"

namespace inno {
namespace {

uint32_t adler32(ByteView bytes, uint32_t previous) {
  constexpr uint32_t kModulus = 65521;
  constexpr size_t kLongestRun = 5552;  // the most bytes before `sumOfSums` could overflow
  uint32_t sum = previous & 0xFFFF;
  uint32_t sumOfSums = previous >> 16;
  while (!bytes.empty()) {
    const ByteView run = bytes.first(std::min(bytes.size(), kLongestRun));
    for (const uint8_t byte : run) {
      sum += byte;
      sumOfSums += sum;
    }
    sum %= kModulus;
    sumOfSums %= kModulus;
    bytes = bytes.subspan(run.size());
  }
  return sumOfSums << 16 | sum;
}

template <typename Value, Value (*kContinue)(ByteView, Value), Value kInitial>
class Checksum final : public Hasher {
 public:
  void update(ByteView bytes) override { value_ = kContinue(bytes, value_); }

  Bytes finish() override {
    Bytes bytes(sizeof value_);
    storeLittle(bytes.data(), value_);
    return bytes;
  }

 private:
  Value value_ = kInitial;
};

}  // namespace

std::unique_ptr<Hasher> makeHasher(HashAlgorithm algorithm) {
  switch (algorithm) {
    case HashAlgorithm::kAdler32:
      return std::make_unique<Checksum<uint32_t, adler32, 1>>();
    case HashAlgorithm::kCrc32:
      return std::make_unique<Checksum<uint32_t, crc32, 0>>();
    case HashAlgorithm::kCrc64:
      return std::make_unique<Checksum<uint64_t, hash::crc64, 0>>();
    case HashAlgorithm::kSha512:
      return std::make_unique<hash::Sha512>();
    default:
      return std::make_unique<hash::Digest>(algorithm);
  }
}

}  // namespace inno
