#include "cipher/aes.h"

#include "cipher/aes_kernels.h"

namespace inno {
namespace {

using aes::kBlockSize;

constexpr size_t kPieceSize = size_t{64} * 1024;

struct CbcKernels {
  decltype(&aes::encryptPortable) encrypt;
  decltype(&aes::decryptPortable) decrypt;
};

CbcKernels chooseKernels() {
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAesNi)) return {aes::encryptAesNi, aes::decryptAesNi};
#endif
  return {aes::encryptPortable, aes::decryptPortable};
}

struct Secret {
  aes::RoundKeys keys;
  aes::Block iv;
};

Secret readSecret(ByteView properties) {
  if (properties.size() != aes::kKeySize + kBlockSize) throwUnsupported("AES needs a 256-bit key and a 128-bit IV");
  return {aes::expandKey(properties.data()), loadLittle<aes::Block>(properties.data() + aes::kKeySize)};
}

Secret forDecryption(const Secret& secret) { return {aes::invertKeys(secret.keys), secret.iv}; }

class AesEncryptor final : public Reader {
 public:
  AesEncryptor(ReaderPtr input, const Secret& secret) : input_(std::move(input)), cursor_(*input_), keys_(secret.keys) {
    storeLittle(blocks_.data(), secret.iv);
  }

  ByteView next() override {
    uint8_t* const fresh = blocks_.data() + kBlockSize;
    size_t size = std::min(cursor_.peek().size(), kPieceSize) / kBlockSize * kBlockSize;
    cursor_.read({fresh, size});
    if (size == 0) {
      // A block that spans pieces, or the last one.
      if (cursor_.atEnd()) return {};
      for (; size < kBlockSize; ++size) fresh[size] = cursor_.atEnd() ? uint8_t{0} : cursor_.readByte();
    }
    kernels_.encrypt(keys_, blocks_.data(), size / kBlockSize);
    std::memcpy(blocks_.data(), blocks_.data() + size, kBlockSize);
    return {fresh, size};
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  aes::RoundKeys keys_;
  CbcKernels kernels_ = chooseKernels();
  Bytes blocks_ = Bytes(kBlockSize + kPieceSize);  // the block before, then the new ones
};

class AesReader final : public Reader {
 public:
  AesReader(ReaderPtr input, const Secret& secret) : input_(std::move(input)), cursor_(*input_), keys_(secret.keys) {
    storeLittle(encrypted_.data(), secret.iv);
  }

  ByteView next() override {
    if (cursor_.atEnd()) return {};
    const size_t count = std::clamp(cursor_.peek().size(), kBlockSize, kPieceSize) / kBlockSize;
    const size_t size = count * kBlockSize;
    if (plain_.size() < size) {
      encrypted_.resize(kBlockSize + size);
      plain_.resize(size);
    }
    cursor_.read({encrypted_.data() + kBlockSize, size});
    kernels_.decrypt(keys_, encrypted_.data(), plain_.data(), count);
    std::memcpy(encrypted_.data(), encrypted_.data() + size, kBlockSize);
    return {plain_.data(), size};
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  aes::RoundKeys keys_;
  CbcKernels kernels_ = chooseKernels();
  Bytes encrypted_ = Bytes(kBlockSize);  // the block before, then the new ones
  Bytes plain_;
};

// `length` bytes from the middle of whole blocks.
class AesPart final : public Reader {
 public:
  AesPart(ReaderPtr blocks, const Secret& secret, uint64_t skipped, uint64_t length)
      : blocks_(std::move(blocks), secret), cursor_(blocks_), skipped_(skipped), part_(cursor_, length) {}

  ByteView next() override {
    cursor_.skip(std::exchange(skipped_, 0));
    return part_.next();
  }

 private:
  AesReader blocks_;
  Cursor cursor_;
  uint64_t skipped_;
  SliceReader part_;
};

class AesInput final : public Input {
 public:
  AesInput(std::unique_ptr<Input> encrypted, const Secret& secret)
      : encrypted_(std::move(encrypted)), secret_(secret) {}

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    // Starting one block early, the IV spoils only that block.
    const uint64_t start = offset < kBlockSize ? 0 : (offset / kBlockSize - 1) * kBlockSize;
    const uint64_t end = (offset + length + kBlockSize - 1) / kBlockSize * kBlockSize;
    return std::make_unique<AesPart>(encrypted_->open(start, end - start), secret_, offset - start, length);
  }

 private:
  std::unique_ptr<Input> encrypted_;
  Secret secret_;
};

}  // namespace

ReaderPtr makeAesReader(ReaderPtr input, ByteView properties) {
  return std::make_unique<AesReader>(std::move(input), forDecryption(readSecret(properties)));
}

ReaderPtr makeAesEncryptor(ReaderPtr input, ByteView properties) {
  return std::make_unique<AesEncryptor>(std::move(input), readSecret(properties));
}

std::unique_ptr<Input> makeAesInput(std::unique_ptr<Input> encrypted, ByteView properties) {
  return std::make_unique<AesInput>(std::move(encrypted), forDecryption(readSecret(properties)));
}

}  // namespace inno
