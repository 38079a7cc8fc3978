#include "binding/member_plan.h"

#include <cmath>

#include "core/text.h"

namespace inno::binding {
namespace {

[[noreturn]] void throwMalformed() { throwCorrupt("The archive describes a size, time or checksum that cannot be"); }

class PlanReader {
 public:
  explicit PlanReader(ByteView written) : rest_(written) {}

  std::optional<double> optionalNumber() {
    constexpr uint8_t kLargeNumber = 254;
    constexpr uint8_t kNoNumber = 255;
    const uint8_t first = take(1)[0];
    if (first == kNoNumber) return std::nullopt;
    if (first != kLargeNumber) return first;
    const auto value = loadLittle<double>(take(sizeof(double)).data());
    if (!(std::abs(value) < 0x1p53)) throwMalformed();
    return value;
  }

  template <typename Integer = uint64_t>
  std::optional<Integer> optionalInteger() {
    const std::optional<double> value = optionalNumber();
    if (!value) return std::nullopt;
    if (*value < 0 || !std::in_range<Integer>(static_cast<uint64_t>(*value))) throwMalformed();
    return static_cast<Integer>(*value);
  }

  template <typename Integer = uint64_t>
  Integer integer() {
    const std::optional<Integer> value = optionalInteger<Integer>();
    if (!value) throwMalformed();
    return *value;
  }

  // Every item takes at least a byte.
  size_t count() {
    const auto value = integer<size_t>();
    if (value > rest_.size()) throwMalformed();
    return value;
  }

  Bytes bytes() {
    const ByteView taken = take(count());
    return {taken.begin(), taken.end()};
  }

  std::string text() {
    std::u16string units(count(), u'\0');
    std::memcpy(units.data(), take(2 * units.size()).data(), 2 * units.size());
    return toUtf8(units);
  }

 private:
  ByteView take(size_t size) {
    if (size > rest_.size()) throwMalformed();
    return std::exchange(rest_, rest_.subspan(size)).first(size);
  }

  ByteView rest_;
};

HashAlgorithm algorithmNamed(const std::string& name) {
  constexpr std::pair<std::string_view, HashAlgorithm> kNames[] = {
      {"adler32", HashAlgorithm::kAdler32}, {"crc32", HashAlgorithm::kCrc32},   {"md5", HashAlgorithm::kMd5},
      {"sha1", HashAlgorithm::kSha1},       {"sha256", HashAlgorithm::kSha256},
  };
  for (const auto& [known, algorithm] : kNames) {
    if (known == name) return algorithm;
  }
  throwMalformed();
}

void readEntry(PlanReader& plan, Entry& entry) {
  entry.path = plan.text();
  entry.type = toEntryType(plan.integer());
  if (const auto milliseconds = plan.optionalNumber()) entry.metadata.modified = toFileTime(*milliseconds);
  entry.metadata.mode = plan.optionalInteger<uint32_t>();
  entry.metadata.attributes = plan.optionalInteger<uint32_t>();
  entry.linkTarget = plan.text();
}

void readCoder(PlanReader& plan, const Sources& sources, Coder& coder) {
  coder.kind = plan.text();
  if (coder.kind == "ranges") {
    coder.ranges.resize(plan.count());
    for (Extent& range : coder.ranges) {
      range.input = sources.at(plan.integer<size_t>());
      range.offset = plan.integer();
      range.length = plan.integer();
    }
    return;
  }
  coder.properties = plan.bytes();
  coder.size = plan.optionalInteger();
  coder.inputs.resize(plan.count());
  for (Coder& input : coder.inputs) readCoder(plan, sources, input);
}

void readMember(PlanReader& plan, Member& member) {
  member.offset = plan.integer();
  member.size = plan.integer();
  member.filter = plan.text();
  if (const std::string name = plan.text(); !name.empty()) member.algorithm = algorithmNamed(name);
  member.digest = plan.bytes();
  for (size_t left = plan.count(); left > 0; --left) {
    if (const auto index = plan.optionalInteger<uint32_t>()) member.entries.push_back(*index);
  }
}

}  // namespace

MemberPlan readMemberPlan(ByteView written, const Sources& sources) {
  PlanReader plan(written);
  MemberPlan result;
  result.entries.resize(plan.count());
  for (Entry& entry : result.entries) readEntry(plan, entry);

  result.streams.resize(plan.count());
  for (StreamPlan& stream : result.streams) {
    readCoder(plan, sources, stream.coder);
    stream.unverifiedPassword = plan.integer() != 0;
    stream.isWhole = plan.integer() != 0;
    stream.members.resize(plan.count());
    for (Member& member : stream.members) readMember(plan, member);
  }
  return result;
}

}  // namespace inno::binding
