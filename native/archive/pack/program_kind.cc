#include "archive/pack/program_kind.h"

#include <algorithm>

namespace inno::pack {
namespace {

// Zero beyond the end, which no format below takes for a program.
template <typename T>
T fieldAt(ByteView head, uint64_t offset) {
  return offset + sizeof(T) <= head.size() ? loadLittle<T>(&head[static_cast<size_t>(offset)]) : T{0};
}

ProgramKind kindOfPe(ByteView head) {
  constexpr uint32_t kSignature = 0x4550;
  constexpr uint16_t kI386 = 0x014C;
  constexpr uint16_t kAmd64 = 0x8664;
  constexpr uint16_t kArm64 = 0xAA64;
  const uint64_t header = fieldAt<uint32_t>(head, 0x3C);
  if (fieldAt<uint32_t>(head, header) != kSignature) return ProgramKind::kNone;
  const auto machine = fieldAt<uint16_t>(head, header + 4);
  if (machine == kI386 || machine == kAmd64) return ProgramKind::kX86;
  return machine == kArm64 ? ProgramKind::kArm64 : ProgramKind::kOther;
}

ProgramKind kindOfElf(ByteView head) {
  constexpr uint8_t kBigEndian = 2;
  constexpr uint8_t kExecutable = 2;
  constexpr uint8_t kSharedObject = 3;
  constexpr uint16_t kI386 = 3;
  constexpr uint16_t kAmd64 = 62;
  constexpr uint16_t kArm64 = 183;
  const bool isBigEndian = fieldAt<uint8_t>(head, 5) == kBigEndian;
  const auto type = fieldAt<uint8_t>(head, isBigEndian ? 17 : 16);
  if (type != kExecutable && type != kSharedObject) return ProgramKind::kNone;
  const auto machine = fieldAt<uint16_t>(head, 18);
  if (machine == kI386 || machine == kAmd64) return ProgramKind::kX86;
  return machine == kArm64 ? ProgramKind::kArm64 : ProgramKind::kOther;
}

ProgramKind kindOfMachCpu(uint32_t cpu) {
  constexpr uint32_t k64Bit = 0x01000000;
  constexpr uint32_t kIntel = 7;
  constexpr uint32_t kArm = 12;
  if ((cpu & ~k64Bit) == kIntel) return ProgramKind::kX86;
  return cpu == (kArm | k64Bit) ? ProgramKind::kArm64 : ProgramKind::kOther;
}

ProgramKind kindOfMachO(ByteView head) {
  constexpr uint32_t kObjectFile = 1;
  if (fieldAt<uint32_t>(head, 12) <= kObjectFile) return ProgramKind::kNone;
  return kindOfMachCpu(fieldAt<uint32_t>(head, 4));
}

// It counts as x86 if any of its programs is.
ProgramKind kindOfUniversalBinary(ByteView head) {
  // A Java class has the same magic number, and then its version, which is at least this.
  constexpr uint32_t kFirstJavaVersion = 45;
  constexpr uint32_t kRecordSize = 20;
  const uint32_t count = swapBytes(fieldAt<uint32_t>(head, 4));
  if (count == 0 || count >= kFirstJavaVersion) return ProgramKind::kNone;
  ProgramKind kind = ProgramKind::kOther;
  for (uint32_t index = 0; index < count; ++index) {
    kind = std::min(kind, kindOfMachCpu(swapBytes(fieldAt<uint32_t>(head, 8 + index * kRecordSize))));
  }
  return kind;
}

}  // namespace

ProgramKind identifyProgram(ByteView head) {
  head = head.first(std::min(head.size(), kProgramHeadSize));
  const auto startsWith = [head](std::initializer_list<uint8_t> magic) {
    return head.size() >= magic.size() && std::equal(magic.begin(), magic.end(), head.begin());
  };
  if (startsWith({'#', '!'})) return ProgramKind::kOther;
  if (startsWith({'M', 'Z'})) return kindOfPe(head);
  if (startsWith({0x7F, 'E', 'L', 'F'})) return kindOfElf(head);
  if (startsWith({0xCE, 0xFA, 0xED, 0xFE}) || startsWith({0xCF, 0xFA, 0xED, 0xFE})) return kindOfMachO(head);
  if (startsWith({0xCA, 0xFE, 0xBA, 0xBE})) return kindOfUniversalBinary(head);
  return ProgramKind::kNone;
}

}  // namespace inno::pack
