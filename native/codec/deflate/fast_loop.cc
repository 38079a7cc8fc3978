#include "codec/deflate/fast_loop.h"

namespace inno::deflate {
namespace {

// A turn of the loop refills at most twice, and a refill loads 8 bytes and moves on by at most 7.
constexpr ptrdiff_t kInputMargin = 16;

// The loop's time is the chain from one look-up to the next, and mispredicted branches. So each look-up starts as early
// as it can: before the refill, and before the copy of the match. That is safe because a refill leaves all 64 bits
// valid, though it counts only 56 or more, and a length with its distance takes at most 49.
INNO_ALWAYS_INLINE uint8_t* decodeSymbols(const Codes& codes, Bits::Place& input, const uint8_t* start, uint8_t* out,
                                          const uint8_t* limit) {
  if (input.end - input.at <= 2 * kInputMargin) return out;
  const uint8_t* in = input.at;
  const uint8_t* const inLimit = input.end - kInputMargin;
  uint64_t bits = input.bits;
  unsigned count = input.count;  // only its low six bits are right, so that a whole entry can be subtracted
  const auto refill = [&]() INNO_INLINED_LAMBDA {
    bits |= loadLittle<uint64_t>(in) << (count & 63);
    in += ~count >> 3 & 7;
    count |= 56;
  };
  const auto consume = [&](Entry entry) INNO_INLINED_LAMBDA {
    bits >>= widthOf(entry);
    count -= entry;
  };
  const auto takeLiteral = [&](Entry entry) INNO_INLINED_LAMBDA {
    consume(entry);
    const Entry following = codes.literals.first(bits);
    *out++ = static_cast<uint8_t>(valueOf(entry));
    return following;
  };

  refill();
  Entry entry = codes.literals.first(bits);
  while (in < inLimit && out < limit) {
    if ((entry & kLiteral) != 0) {
      entry = takeLiteral(entry);
      if ((entry & kLiteral) != 0) {
        entry = takeLiteral(entry);
        if ((entry & kLiteral) != 0) {
          entry = takeLiteral(entry);
          refill();
          continue;
        }
      }
      refill();
    }
    if ((entry & kRare) != 0) [[unlikely]] {
      entry = codes.literals.follow(entry, bits);
      if ((entry & kRare) != 0) break;
      if ((entry & kLiteral) != 0) {
        entry = takeLiteral(entry);
        refill();
        continue;
      }
    }

    const uint64_t afterLength = bits >> widthOf(entry);
    Entry distanceEntry = codes.distances.first(afterLength);
    if ((distanceEntry & kRare) != 0) [[unlikely]] {
      distanceEntry = codes.distances.follow(distanceEntry, afterLength);
      if ((distanceEntry & kRare) != 0) break;
    }
    const size_t length = numberOf(entry, bits);
    const size_t distance = numberOf(distanceEntry, afterLength);
    consume(entry);
    consume(distanceEntry);
    entry = codes.literals.first(bits);
    refill();
    if (distance > static_cast<size_t>(out - start)) [[unlikely]]
      throwTooFarBack();
    copyMatch(out, distance, length);
    out += length;
  }
  input = {in, input.end, bits, count & 63};
  return out;
}

uint8_t* portableLoop(const Codes& codes, Bits::Place& input, const uint8_t* start, uint8_t* out,
                      const uint8_t* limit) {
  return decodeSymbols(codes, input, start, out, limit);
}

#ifdef INNO_X86
// BMI2 shifts by any register, and takes the low bits of a word in one step.
INNO_TARGET("bmi,bmi2")
uint8_t* bmi2Loop(const Codes& codes, Bits::Place& input, const uint8_t* start, uint8_t* out, const uint8_t* limit) {
  return decodeSymbols(codes, input, start, out, limit);
}
#endif

}  // namespace

FastLoop chooseFastLoop() {
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAvx2)) return bmi2Loop;
#endif
  return portableLoop;
}

}  // namespace inno::deflate
