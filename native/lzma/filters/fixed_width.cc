#include "lzma/filters/fixed_width.h"

namespace inno {
namespace {

constexpr uint32_t lowBits(uint32_t value, unsigned count) { return value & ((1U << count) - 1); }
constexpr uint32_t field(uint32_t value, unsigned first, unsigned count) { return lowBits(value >> first, count); }

constexpr uint32_t signExtend(uint32_t value, unsigned count) {
  return static_cast<uint32_t>(static_cast<int32_t>(value << (32 - count)) >> (32 - count));
}

// Calls `step` wherever `window` bytes are left. It returns the distance to the next instruction.
template <typename Step>
size_t walk(MutableBytes code, uint64_t position, size_t window, Step step) {
  size_t at = 0;
  while (at + window <= code.size()) at += step(code.data() + at, static_cast<uint32_t>(position + at));
  return at;
}

template <FilterDirection kDirection>
uint32_t convertAdrp(uint32_t word, uint32_t address) {
  constexpr uint32_t kOpcodeAndRegister = 0x9F00001F;
  const uint32_t page = field(word, 29, 2) | field(word, 5, 19) << 2;
  // Only pages within 512 MiB are converted.
  if (signExtend(page, 18) != signExtend(page, 21)) return word;
  const uint32_t converted = signExtend(convertOperand<kDirection>(page, address >> 12), 18);
  return (word & kOpcodeAndRegister) | lowBits(converted, 2) << 29 | field(converted, 2, 19) << 5;
}

// For each template of an IA-64 bundle, which of its three slots belong to the branch unit.
unsigned branchSlots(unsigned bundleTemplate) {
  switch (bundleTemplate & 0x1E) {
    case 0x10:  // MIB
    case 0x18:  // MMB
    case 0x1C:  // MFB
      return 0b100;
    case 0x12:  // MBB
      return 0b110;
    case 0x16:  // BBB
      return 0b111;
    default:
      return 0;
  }
}

void restoreIa64Slot(uint8_t* bundle, unsigned slot, uint32_t address) {
  // A slot has 41 bits. Those from 9 up hold all that a call is known by, and fit one word.
  const unsigned firstBit = 5 + 41 * slot + 9;
  const unsigned firstByte = slot == 2 ? 8 : firstBit / 8;
  const unsigned shift = firstBit - 8 * firstByte;
  const uint64_t around = loadLittle<uint64_t>(bundle + firstByte);
  const auto stored = static_cast<uint32_t>(around >> shift);
  if ((stored & 0xF0000007) != 0x50000000) return;

  const uint32_t distance = (field(stored, 4, 20) | field(stored, 27, 1) << 20) - (address >> 4);
  const uint32_t restored = (stored & 0xF700000F) | lowBits(distance, 20) << 4 | field(distance, 20, 1) << 27;
  storeLittle(bundle + firstByte, around ^ uint64_t{stored ^ restored} << shift);
}

// A stored JAL has bits 20 to 1 of its target in big-endian order.
void restoreJal(uint8_t* at, uint32_t address) {
  const uint32_t word = loadLittle<uint32_t>(at);
  const uint32_t distance = (field(word, 12, 4) << 17 | field(word, 16, 8) << 9 | field(word, 24, 8) << 1) - address;
  storeLittle(at, lowBits(word, 12) | field(distance, 12, 8) << 12 | field(distance, 11, 1) << 20 |
                      field(distance, 1, 10) << 21 | field(distance, 20, 1) << 31);
}

constexpr uint32_t kAuipc = 0x17;

// AUIPC and the instruction that uses its result are stored as an AUIPC to x2 that carries the second instruction,
// then the target. Code that happened to look like that is stored in the shape of such a pair instead.
size_t restoreAuipcPair(uint8_t* at, uint32_t address) {
  constexpr uint32_t kMarker = 2;
  constexpr uint32_t kUpperImmediate = 0xFFFFF000;
  const auto isPairRegister = [](uint32_t number) { return number != 0 && number != kMarker; };
  const uint32_t first = loadLittle<uint32_t>(at);
  const uint32_t second = loadLittle<uint32_t>(at + 4);
  const uint32_t destination = field(first, 7, 5);

  if (isPairRegister(destination)) {
    if (lowBits(second, 2) != 3 || field(second, 15, 5) != destination) return 6;
    storeLittle(at, kAuipc | kMarker << 7 | second << 12);
    storeLittle(at + 4, (first & kUpperImmediate) | second >> 20);
    return 8;
  }

  const uint32_t carried = first >> 12;
  const uint32_t base = field(carried, 15, 5);
  if (destination != kMarker || lowBits(carried, 2) != 3 || !isPairRegister(base)) return 4;
  const uint32_t distance = swapBytes(second) - address;
  storeLittle(at, kAuipc | base << 7 | ((distance + 0x800) & kUpperImmediate));  // the low part is signed
  storeLittle(at + 4, carried | distance << 20);
  return 8;
}

}  // namespace

size_t convertArm(MutableBytes code, uint64_t position) {
  return walk(code, position, 4, [](uint8_t* at, uint32_t address) -> size_t {
    constexpr uint32_t kBranchAndLink = 0xEB;
    const uint32_t word = loadLittle<uint32_t>(at);
    if (word >> 24 == kBranchAndLink) storeLittle(at, kBranchAndLink << 24 | lowBits(word - ((address + 8) >> 2), 24));
    return 4;
  });
}

size_t convertArmThumb(MutableBytes code, uint64_t position) {
  return walk(code, position, 4, [](uint8_t* at, uint32_t address) -> size_t {
    constexpr uint32_t kBranchAndLink = 0xF800F000;
    const uint32_t halves = loadLittle<uint32_t>(at);
    if ((halves & 0xF800F800) != kBranchAndLink) return 2;
    const uint32_t distance = (lowBits(halves, 11) << 11 | field(halves, 16, 11)) - ((address + 4) >> 1);
    storeLittle(at, kBranchAndLink | field(distance, 11, 11) | lowBits(distance, 11) << 16);
    return 4;
  });
}

template <FilterDirection kDirection>
size_t convertArm64(MutableBytes code, uint64_t position) {
  return walk(code, position, 4, [](uint8_t* at, uint32_t address) -> size_t {
    constexpr uint32_t kBranchAndLink = 0x25;
    const uint32_t word = loadLittle<uint32_t>(at);
    if (word >> 26 == kBranchAndLink) {
      storeLittle(at, kBranchAndLink << 26 | lowBits(convertOperand<kDirection>(word, address >> 2), 26));
    } else if ((word & 0x9F000000) == 0x90000000) {
      storeLittle(at, convertAdrp<kDirection>(word, address));
    }
    return 4;
  });
}

template size_t convertArm64<FilterDirection::kDecode>(MutableBytes code, uint64_t position);
template size_t convertArm64<FilterDirection::kEncode>(MutableBytes code, uint64_t position);

size_t convertPowerPc(MutableBytes code, uint64_t position) {
  return walk(code, position, 4, [](uint8_t* at, uint32_t address) -> size_t {
    constexpr uint32_t kBranchAndLink = 0x48000001;
    constexpr uint32_t kTarget = 0x03FFFFFC;
    const uint32_t word = loadBig32(at);
    if ((word & ~kTarget) == kBranchAndLink) storeBig32(at, kBranchAndLink | ((word - address) & kTarget));
    return 4;
  });
}

size_t convertSparc(MutableBytes code, uint64_t position) {
  return walk(code, position, 4, [](uint8_t* at, uint32_t address) -> size_t {
    // Only calls whose distance fits 23 bits are converted.
    const auto nearCall = [](uint32_t distance) { return 1U << 30 | lowBits(signExtend(distance, 23), 30); };
    const uint32_t word = loadBig32(at);
    if (word == nearCall(word)) storeBig32(at, nearCall(word - (address >> 2)));
    return 4;
  });
}

size_t convertIa64(MutableBytes code, uint64_t position) {
  return walk(code, position, 16, [](uint8_t* bundle, uint32_t address) -> size_t {
    const unsigned slots = branchSlots(bundle[0]);
    for (unsigned slot = 0; slot < 3; ++slot) {
      if (field(slots, slot, 1) != 0) restoreIa64Slot(bundle, slot, address);
    }
    return 16;
  });
}

size_t convertRiscV(MutableBytes code, uint64_t position) {
  return walk(code, position, 8, [](uint8_t* at, uint32_t address) -> size_t {
    constexpr uint32_t kJal = 0x6F;
    const uint32_t word = loadLittle<uint32_t>(at);
    if (lowBits(word, 7) == kAuipc) return restoreAuipcPair(at, address);
    // Only jumps that link through x1 or x5 are calls.
    const uint32_t link = field(word, 7, 5);
    if (lowBits(word, 7) != kJal || (link != 1 && link != 5)) return 2;
    restoreJal(at, address);
    return 4;
  });
}

}  // namespace inno
