#include "cipher/aes.h"

#include "cipher/aes_kernels.h"

namespace inno {
namespace {

using aes::kBlockSize;

constexpr size_t kPieceSize = size_t{64} * 1024;

auto chooseKernel() {
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAesNi)) return &aes::decryptAesNi;
#endif
  return &aes::decryptPortable;
}

class AesReader final : public Reader {
 public:
  AesReader(ReaderPtr input, const uint8_t* key, const uint8_t* iv)
      : input_(std::move(input)), cursor_(*input_), keys_(aes::expandKey(key)) {
    std::memcpy(encrypted_.data(), iv, kBlockSize);
  }

  ByteView next() override {
    if (cursor_.atEnd()) return {};
    const size_t count = std::clamp(cursor_.peek().size(), kBlockSize, kPieceSize) / kBlockSize;
    const size_t size = count * kBlockSize;
    cursor_.read({encrypted_.data() + kBlockSize, size});
    decrypt_(keys_, encrypted_.data(), plain_.data(), count);
    std::memcpy(encrypted_.data(), encrypted_.data() + size, kBlockSize);
    return {plain_.data(), size};
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  aes::RoundKeys keys_;
  decltype(&aes::decryptPortable) decrypt_ = chooseKernel();
  Bytes encrypted_ = Bytes(kBlockSize + kPieceSize);  // the block before, then the new ones
  Bytes plain_ = Bytes(kPieceSize);
};

}  // namespace

ReaderPtr makeAesReader(ReaderPtr input, ByteView properties) {
  if (properties.size() != aes::kKeySize + kBlockSize) throwUnsupported("AES needs a 256-bit key and a 128-bit IV");
  return std::make_unique<AesReader>(std::move(input), properties.data(), properties.data() + aes::kKeySize);
}

}  // namespace inno
