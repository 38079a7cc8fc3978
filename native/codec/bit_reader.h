#pragma once

#include "core/cpu.h"
#include "core/reader.h"

namespace inno {

enum class BitOrder { kLowFirst, kHighFirst };

// Reads a Reader by the bit. It is a plain value, so that a hot loop can work on a copy that stays in registers.
template <BitOrder kOrder>
class BitReader {
 public:
  explicit BitReader(Reader& input) : input_(&input) {}

  // Where the reader stands in its current piece, for a loop that refills by itself.
  struct Place {
    const uint8_t* at;
    const uint8_t* end;
    uint64_t bits;
    unsigned count;
  };

  Place place() const { return {at_, end_, bits_, count_}; }

  void moveTo(const Place& place) {
    at_ = place.at;
    bits_ = place.bits;
    count_ = place.count;
  }

  // Afterwards at least 56 bits are held, or all that the input has left.
  INNO_ALWAYS_INLINE void refill() {
    if (end_ - at_ < 8) {
      *this = refilledByBytes(*this);
      return;
    }
    // Bits beyond `count_` are those that come next, so adding them again later changes nothing.
    if constexpr (kOrder == BitOrder::kLowFirst) {
      bits_ |= loadLittle<uint64_t>(at_) << count_;
    } else {
      bits_ |= (uint64_t{loadBig32(at_)} << 32 | loadBig32(at_ + 4)) >> count_;
    }
    at_ += (63 - count_) / 8;
    count_ |= 56;
  }

  // Up to 32 held bits. Past the end of the input they are zeros.
  INNO_ALWAYS_INLINE uint32_t peek(unsigned count) const {
    if constexpr (kOrder == BitOrder::kLowFirst) {
      return static_cast<uint32_t>(bits_ & ((uint64_t{1} << count) - 1));
    } else {
      return static_cast<uint32_t>(bits_ >> 1 >> (63 - count));
    }
  }

  INNO_ALWAYS_INLINE uint32_t takeHeld(unsigned count) {
    if (count > count_) throwTruncated();
    const uint32_t value = peek(count);
    bits_ = kOrder == BitOrder::kLowFirst ? bits_ >> count : bits_ << count;
    count_ -= count;
    return value;
  }

  uint32_t read(unsigned count) {
    if (count > count_) refill();
    return takeHeld(count);
  }

  bool has(unsigned count) {
    refill();
    return count <= count_;
  }

  void alignToByte() { takeHeld(count_ % 8); }

  // Only at a byte boundary. Returns whether anything else follows.
  bool skipZeroBytes() {
    while (has(8) && peek(8) == 0) takeHeld(8);
    return has(8);
  }

  // Only at a byte boundary.
  void readBytes(MutableBytes into) {
    for (; count_ > 0 && !into.empty(); into = into.subspan(1)) into[0] = static_cast<uint8_t>(takeHeld(8));
    while (!into.empty()) {
      if (!fetch()) throwTruncated();
      const size_t size = std::min(into.size(), static_cast<size_t>(end_ - at_));
      std::memcpy(into.data(), at_, size);
      into = into.subspan(size);
      at_ += size;
      bits_ = 0;
    }
  }

 private:
  bool fetch() {
    if (at_ != end_) return true;
    const ByteView piece = input_->next();
    at_ = piece.data();
    end_ = at_ + piece.size();
    return !piece.empty();
  }

  static BitReader refilledByBytes(BitReader reader) {
    for (; reader.count_ < 56 && reader.fetch(); reader.count_ += 8) {
      reader.bits_ |= uint64_t{*reader.at_++} << (kOrder == BitOrder::kLowFirst ? reader.count_ : 56 - reader.count_);
    }
    return reader;
  }

  Reader* input_;
  const uint8_t* at_ = nullptr;
  const uint8_t* end_ = nullptr;
  uint64_t bits_ = 0;
  unsigned count_ = 0;
};

}  // namespace inno
