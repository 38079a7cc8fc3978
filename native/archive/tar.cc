#include "archive/tar.h"

#include <array>
#include <charconv>

#include "core/text.h"

namespace inno {
namespace {

using Block = std::array<uint8_t, TarReader::kBlockSize>;

struct Field {
  size_t offset;
  size_t size;
};

constexpr Field kName{0, 100};
constexpr Field kMode{100, 8};
constexpr Field kSize{124, 12};
constexpr Field kTime{136, 12};
constexpr Field kChecksum{148, 8};
constexpr size_t kTypeOffset = 156;
constexpr Field kLinkName{157, 100};
constexpr Field kMagic{257, 6};
constexpr Field kPrefix{345, 155};

constexpr uint64_t kLargestExtension = uint64_t{1} << 20;
constexpr int kMostExtensions = 16;  // before one entry
constexpr int64_t kLargestNumber = (int64_t{1} << 53) - 1;

[[noreturn]] void throwDamaged() { throwCorrupt("A tar header is damaged"); }

std::string_view textOf(ByteView block, Field field) {
  const std::string_view whole(reinterpret_cast<const char*>(&block[field.offset]), field.size);
  return whole.substr(0, whole.find('\0'));
}

// Octal, or GNU's big-endian two's complement when the first byte's top bit is set.
std::optional<int64_t> numberOf(ByteView block, Field field) {
  const ByteView bytes = block.subspan(field.offset, field.size);
  int64_t value = 0;
  if (bytes[0] >= 0x80) {
    value = (bytes[0] & 0x3F) - (bytes[0] & 0x40);
    for (const uint8_t byte : bytes.subspan(1)) {
      value = value * 256 + byte;
      if (value > kLargestNumber || value < -kLargestNumber) return std::nullopt;
    }
    return value;
  }
  size_t i = 0;
  while (i < bytes.size() && bytes[i] == ' ') ++i;
  for (; i < bytes.size() && bytes[i] >= '0' && bytes[i] <= '7'; ++i) value = value * 8 + (bytes[i] - '0');
  if (i < bytes.size() && bytes[i] != ' ' && bytes[i] != 0) return std::nullopt;
  return value;
}

int64_t decimalOf(std::string_view text) {
  int64_t value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (failure != std::errc() || end != text.data() + text.size() || value > kLargestNumber || value < -kLargestNumber) {
    throwDamaged();
  }
  return value;
}

uint64_t asSize(std::optional<int64_t> number) {
  if (!number || *number < 0) throwDamaged();
  return static_cast<uint64_t>(*number);
}

platform::FileTime paxTimeOf(std::string_view text) {
  const size_t dot = std::min(text.find('.'), text.size());
  std::string fraction(text.substr(std::min(dot + 1, text.size()), 9));
  fraction.resize(9, '0');
  const auto nanoseconds = static_cast<uint32_t>(asSize(decimalOf(fraction)));
  const int64_t seconds = decimalOf(text.substr(0, dot));
  if (text.starts_with('-') && nanoseconds > 0) return {seconds - 1, 1'000'000'000 - nanoseconds};
  return {seconds, nanoseconds};
}

// Records of the form "<length> <key>=<value>\n". Only the keys that matter are kept, which bounds the map.
void parsePax(std::string_view records, TarReader::Overrides& into) {
  while (!records.empty() && records[0] != '\0') {
    const size_t space = records.find(' ');
    const size_t equals = records.find('=');
    if (equals == std::string_view::npos || space > equals) throwDamaged();
    const uint64_t length = asSize(decimalOf(records.substr(0, space)));
    if (length <= equals + 1 || length > records.size()) throwDamaged();
    const std::string_view record = records.substr(0, static_cast<size_t>(length));
    if (!record.ends_with('\n')) throwDamaged();
    const std::string_view key = record.substr(space + 1, equals - space - 1);
    if (key.starts_with("GNU.sparse.")) throwUnsupported("Sparse files in tar archives are not supported");
    if (key == "path" || key == "linkpath" || key == "size" || key == "mtime") {
      into[std::string(key)] = record.substr(equals + 1, record.size() - equals - 2);
    }
    records.remove_prefix(record.size());
  }
}

bool isZero(const Block& block) { return block == Block{}; }

EntryType typeOf(char flag, const std::string& path) {
  switch (flag) {
    case '\0':
    case '0':
    case '7':
      return path.ends_with('/') ? EntryType::kDirectory : EntryType::kFile;
    case '1':
      return EntryType::kHardlink;
    case '2':
      return EntryType::kSymlink;
    case '5':
    case 'D':
      return EntryType::kDirectory;
    default:
      const std::string what = flag == '3' || flag == '4' ? "a device"
                               : flag == '6'              ? "a FIFO"
                               : flag == 'S'              ? "a sparse file"
                                                          : "of the type " + inQuotes({&flag, 1});
      throw Error(codes::kUnsupported, "The tar entry " + inQuotes(path) + " is " + what + ", which is not supported",
                  path);
  }
}

}  // namespace

bool TarReader::isHeader(ByteView block) {
  if (block.size() < kBlockSize) return false;
  // Some old writers summed signed bytes.
  int sum = 0;
  int signedSum = 0;
  for (const uint8_t byte : block.first(kBlockSize)) {
    sum += byte;
    signedSum += static_cast<int8_t>(byte);
  }
  for (const uint8_t byte : block.subspan(kChecksum.offset, kChecksum.size)) {
    sum += ' ' - byte;
    signedSum += ' ' - static_cast<int8_t>(byte);
  }
  const std::optional<int64_t> stored = numberOf(block, kChecksum);
  return stored > 0 && (stored == sum || stored == signedSum);
}

std::optional<Entry> TarReader::next() {
  Overrides overrides = global_;
  for (int extensions = 0; extensions <= kMostExtensions; ++extensions) {
    cursor_.skip(nextHeader_ - cursor_.position());
    // The end marker is two zero blocks, of which some writers leave out one or both.
    if (extensions == 0 && cursor_.atEnd()) return std::nullopt;
    Block block;
    cursor_.read(block);
    if (isZero(block)) {
      if (!cursor_.atEnd()) cursor_.read(block);
      if (!isZero(block)) throwDamaged();
      return std::nullopt;
    }
    if (!isHeader(block)) throwDamaged();

    const auto flag = static_cast<char>(block[kTypeOffset]);
    if (std::string_view("xXgLKV").find(flag) == std::string_view::npos) return readEntry(block, std::move(overrides));
    const std::string text = readExtension(asSize(numberOf(block, kSize)));
    if (flag == 'g') {
      parsePax(text, global_);
      // One name for all entries makes no sense, and would cost its length for each of them.
      if (global_.contains("path") || global_.contains("linkpath")) throwDamaged();
    }
    if (flag == 'g' || flag == 'x' || flag == 'X') parsePax(text, overrides);
    if (flag == 'L' || flag == 'K') overrides[flag == 'L' ? "path" : "linkpath"] = text.substr(0, text.find('\0'));
  }
  throwDamaged();
}

Entry TarReader::readEntry(ByteView block, Overrides overrides) {
  std::erase_if(overrides, [](const auto& pair) { return pair.second.empty(); });  // how pax takes a value back
  const auto flag = static_cast<char>(block[kTypeOffset]);
  Entry entry;
  entry.path = textOf(block, kName);
  if (textOf(block, kMagic) == "ustar" && block[kPrefix.offset] != 0) {
    entry.path = std::string(textOf(block, kPrefix)) + "/" + entry.path;
  }
  if (overrides.contains("path")) entry.path = overrides["path"];
  entry.type = typeOf(flag, entry.path);
  if (entry.type == EntryType::kSymlink || entry.type == EntryType::kHardlink) {
    entry.linkTarget = overrides.contains("linkpath") ? overrides["linkpath"] : std::string(textOf(block, kLinkName));
  }
  if (const auto mode = numberOf(block, kMode)) entry.metadata.mode = static_cast<uint32_t>(*mode & 07777);
  if (const auto seconds = numberOf(block, kTime)) entry.metadata.modified = {*seconds, 0};
  if (overrides.contains("mtime")) entry.metadata.modified = paxTimeOf(overrides["mtime"]);
  const uint64_t size = asSize(overrides.contains("size") ? decimalOf(overrides["size"]) : numberOf(block, kSize));
  if (entry.type == EntryType::kFile) entry.size = size;
  // Links and directories have no content, whatever their size field says. GNU's dump directories have a little.
  if (entry.type != EntryType::kFile && flag != '1' && flag != '2' && flag != '5') {
    readExtension(size);
  } else {
    expectContent(entry.size);
  }
  return entry;
}

std::string TarReader::readExtension(uint64_t size) {
  if (size > kLargestExtension) throw Error(codes::kLimitExceeded, "A tar header is over the fixed limit of 1 MiB");
  expectContent(size);
  std::string text(static_cast<size_t>(size), '\0');
  cursor_.read({reinterpret_cast<uint8_t*>(text.data()), text.size()});
  return text;
}

void TarReader::expectContent(uint64_t size) {
  nextHeader_ = cursor_.position() + (size + kBlockSize - 1) / kBlockSize * kBlockSize;
}

}  // namespace inno
