#include "cipher/zip_ciphers.h"

#include <array>

#include "cipher/aes_kernels.h"
#include "cipher/hmac.h"

namespace inno {
namespace {

constexpr size_t kZipPieceSize = size_t{64} << 10;

[[noreturn]] void throwWrongZipPassword() { throw Error(codes::kWrongPassword, "The password is wrong"); }

// The cipher takes CRC-32 a byte at a time, and without its inversions.
constexpr auto kZipCrcSteps = [] {
  std::array<uint32_t, 256> steps{};
  for (uint32_t byte = 0; byte < steps.size(); ++byte) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
    steps[byte] = crc;
  }
  return steps;
}();

class ZipCryptoKeys {
 public:
  void absorb(uint8_t plain) {
    first_ = (first_ >> 8) ^ kZipCrcSteps[(first_ ^ plain) & 0xFF];
    second_ = (second_ + (first_ & 0xFF)) * 134775813 + 1;
    third_ = (third_ >> 8) ^ kZipCrcSteps[(third_ ^ (second_ >> 24)) & 0xFF];
  }

  uint8_t decrypt(uint8_t encrypted) {
    const uint32_t low = (third_ & 0xFFFF) | 2;
    const auto plain = static_cast<uint8_t>(encrypted ^ ((low * (low ^ 1)) >> 8));
    absorb(plain);
    return plain;
  }

 private:
  uint32_t first_ = 0x12345678;
  uint32_t second_ = 0x23456789;
  uint32_t third_ = 0x34567890;
};

class ZipCryptoReader final : public Reader {
 public:
  ZipCryptoReader(ReaderPtr input, ByteView checks, ByteView password) : input_(std::move(input)), cursor_(*input_) {
    constexpr size_t kHeaderSize = 12;
    for (const uint8_t byte : password) keys_.absorb(byte);
    uint8_t last = 0;
    for (size_t i = 0; i < kHeaderSize; ++i) last = keys_.decrypt(cursor_.readByte());
    if (last != checks[0] && last != checks[1]) throwWrongZipPassword();
  }

  ByteView next() override {
    if (cursor_.atEnd()) return {};
    const ByteView piece = cursor_.take(kZipPieceSize);
    plain_.assign(piece.begin(), piece.end());
    ZipCryptoKeys keys = keys_;  // a store through a byte pointer would make the compiler reload a member
    for (uint8_t& byte : plain_) byte = keys.decrypt(byte);
    keys_ = keys;
    return plain_;
  }

 private:
  ReaderPtr input_;
  Cursor cursor_;
  ZipCryptoKeys keys_;
  Bytes plain_;
};

decltype(&aes::applyCounterPortable) chooseCounterKernel() {
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAesNi)) return aes::applyCounterAesNi;
#endif
  return aes::applyCounterPortable;
}

// The input is a salt, two bytes that verify the password, the content, and an HMAC of the content as encrypted.
class ZipAesReader final : public Reader {
 public:
  ZipAesReader(ReaderPtr input, size_t keySize, ByteView password, uint64_t size)
      : input_(std::move(input)), cursor_(*input_), rounds_(aes::roundsFor(keySize)), left_(size) {
    constexpr unsigned kIterations = 1000;
    Bytes salt(keySize / 2);
    std::array<uint8_t, 2> verifier{};
    cursor_.read(salt);
    cursor_.read(verifier);
    const Bytes derived = pbkdf2Sha1(password, salt, kIterations, 2 * keySize + verifier.size());
    if (!std::equal(verifier.begin(), verifier.end(), &derived[2 * keySize])) throwWrongZipPassword();
    keys_ = aes::expandKey(derived.data(), keySize);
    code_ = std::make_unique<HmacSha1>(ByteView(derived).subspan(keySize, keySize));
  }

  ByteView next() override {
    if (left_ == 0) {
      if (code_) checkCode();
      return {};
    }
    const size_t size = atMost(left_, kZipPieceSize);
    const size_t blockCount = (size + aes::kBlockSize - 1) / aes::kBlockSize;
    blocks_.resize(blockCount * aes::kBlockSize);
    const MutableBytes piece(blocks_.data(), size);
    cursor_.read(piece);
    code_->update(piece);
    applyCounter_(keys_, rounds_, counter_, blocks_.data(), blockCount);
    counter_ += blockCount;
    left_ -= size;
    return piece;
  }

 private:
  void checkCode() {
    std::array<uint8_t, 10> stored{};
    cursor_.read(stored);
    const Bytes found = std::exchange(code_, nullptr)->finish();
    if (!std::equal(stored.begin(), stored.end(), found.begin())) {
      throw Error(codes::kChecksumMismatch, "The authentication code does not match");
    }
  }

  ReaderPtr input_;
  Cursor cursor_;
  aes::RoundKeys keys_{};
  size_t rounds_;
  decltype(chooseCounterKernel()) applyCounter_ = chooseCounterKernel();
  std::unique_ptr<HmacSha1> code_;  // null once it has been checked
  uint64_t left_;
  uint64_t counter_ = 1;
  Bytes blocks_;
};

}  // namespace

ReaderPtr makeZipCryptoReader(ReaderPtr input, ByteView properties) {
  if (properties.size() < 2) throwCorrupt("ZipCrypto needs its check bytes");
  return std::make_unique<ZipCryptoReader>(std::move(input), properties.first(2), properties.subspan(2));
}

ReaderPtr makeZipAesReader(ReaderPtr input, ByteView properties, uint64_t size) {
  const size_t keySize = properties.empty() ? 0 : properties[0];
  if (keySize != 16 && keySize != 24 && keySize != 32) throwUnsupported("AES needs a key of 128, 192 or 256 bits");
  return std::make_unique<ZipAesReader>(std::move(input), keySize, properties.subspan(1), size);
}

}  // namespace inno
