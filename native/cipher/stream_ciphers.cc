#include "cipher/stream_ciphers.h"

#include <array>
#include <numeric>

namespace inno {
namespace {

constexpr size_t kLargestPiece = 65536;

// XORs its input with a key stream.
class StreamCipherReader : public Reader {
 public:
  explicit StreamCipherReader(ReaderPtr input) : input_(std::move(input)), cursor_(*input_) {}

  ByteView next() final {
    start(cursor_);
    if (cursor_.atEnd()) return {};
    const ByteView piece = cursor_.take(kLargestPiece);
    output_.assign(piece.begin(), piece.end());
    apply(output_);
    return output_;
  }

 private:
  // Called before every read, for a cipher whose key depends on the start of its input.
  virtual void start(Cursor& /*input*/) {}
  virtual void apply(MutableBytes bytes) = 0;

  ReaderPtr input_;
  Cursor cursor_;
  Bytes output_;
};

class SaltedRc4Reader final : public StreamCipherReader {
 public:
  SaltedRc4Reader(ReaderPtr input, HashAlgorithm algorithm, ByteView password)
      : StreamCipherReader(std::move(input)), algorithm_(algorithm), password_(password.begin(), password.end()) {}

 private:
  void start(Cursor& input) override {
    if (std::exchange(keyed_, true)) return;
    std::array<uint8_t, 8> salt{};
    input.read(salt);
    const auto hasher = makeHasher(algorithm_);
    hasher->update(salt);
    hasher->update(password_);
    const Bytes key = hasher->finish();

    std::iota(state_.begin(), state_.end(), uint8_t{0});
    for (size_t i = 0, j = 0; i < state_.size(); i++) {
      j = (j + state_[i] + key[i % key.size()]) & 0xFF;
      std::swap(state_[i], state_[j]);
    }
    std::array<uint8_t, 1000> dropped{};
    apply(dropped);
  }

  void apply(MutableBytes bytes) override {
    // Locals, because a store through a byte pointer would make the compiler reload members.
    size_t i = i_;
    size_t j = j_;
    for (uint8_t& byte : bytes) {
      i = (i + 1) & 0xFF;
      const uint8_t first = state_[i];
      j = (j + first) & 0xFF;
      const uint8_t second = state_[j];
      state_[i] = second;
      state_[j] = first;
      byte ^= state_[(first + second) & 0xFF];
    }
    i_ = i;
    j_ = j;
  }

  HashAlgorithm algorithm_;
  Bytes password_;
  bool keyed_ = false;
  std::array<uint8_t, 256> state_{};
  size_t i_ = 0;
  size_t j_ = 0;
};

// Four words of constants, eight of key, two of counter and two of nonce.
using ChaChaState = std::array<uint32_t, 16>;

inline void quarterRound(uint32_t& a, uint32_t& b, uint32_t& c, uint32_t& d) {
  a += b;
  d = std::rotl(d ^ a, 16);
  c += d;
  b = std::rotl(b ^ c, 12);
  a += b;
  d = std::rotl(d ^ a, 8);
  c += d;
  b = std::rotl(b ^ c, 7);
}

ChaChaState twentyRounds(ChaChaState x) {
  for (int round = 0; round < 20; round += 2) {
    quarterRound(x[0], x[4], x[8], x[12]);
    quarterRound(x[1], x[5], x[9], x[13]);
    quarterRound(x[2], x[6], x[10], x[14]);
    quarterRound(x[3], x[7], x[11], x[15]);
    quarterRound(x[0], x[5], x[10], x[15]);
    quarterRound(x[1], x[6], x[11], x[12]);
    quarterRound(x[2], x[7], x[8], x[13]);
    quarterRound(x[3], x[4], x[9], x[14]);
  }
  return x;
}

class XChaCha20Reader final : public StreamCipherReader {
 public:
  static constexpr size_t kKeySize = 32;
  static constexpr size_t kNonceSize = 24;

  XChaCha20Reader(ReaderPtr input, const uint8_t* key, const uint8_t* nonce) : StreamCipherReader(std::move(input)) {
    // HChaCha20 turns the key and the first 16 bytes of the nonce into the key of a plain ChaCha20.
    std::memcpy(state_.data(), "expand 32-byte k", 16);
    std::memcpy(state_.data() + 4, key, kKeySize);
    std::memcpy(state_.data() + 12, nonce, 16);
    const ChaChaState mixed = twentyRounds(state_);
    std::copy_n(mixed.begin(), 4, state_.begin() + 4);
    std::copy_n(mixed.begin() + 12, 4, state_.begin() + 8);
    state_[12] = state_[13] = 0;
    std::memcpy(state_.data() + 14, nonce + 16, 8);
  }

 private:
  void apply(MutableBytes bytes) override {
    while (!bytes.empty()) {
      if (used_ == block_.size()) refill();
      const size_t count = std::min(bytes.size(), block_.size() - used_);
      const uint8_t* const keyStream = block_.data() + used_;
      for (size_t at = 0; at < count; at++) bytes[at] ^= keyStream[at];
      used_ += count;
      bytes = bytes.subspan(count);
    }
  }

  void refill() {
    const ChaChaState mixed = twentyRounds(state_);
    for (size_t word = 0; word < mixed.size(); word++)
      storeLittle(block_.data() + 4 * word, mixed[word] + state_[word]);
    if (++state_[12] == 0) state_[13]++;
    used_ = 0;
  }

  ChaChaState state_{};
  std::array<uint8_t, 64> block_{};
  size_t used_ = block_.size();
};

}  // namespace

ReaderPtr makeSaltedRc4(ReaderPtr input, HashAlgorithm algorithm, ByteView password) {
  return std::make_unique<SaltedRc4Reader>(std::move(input), algorithm, password);
}

ReaderPtr makeXChaCha20(ReaderPtr input, ByteView properties) {
  if (properties.size() != XChaCha20Reader::kKeySize + XChaCha20Reader::kNonceSize) {
    throwCorrupt("XChaCha20 needs a key and a nonce");
  }
  return std::make_unique<XChaCha20Reader>(std::move(input), properties.data(),
                                           properties.data() + XChaCha20Reader::kKeySize);
}

}  // namespace inno
