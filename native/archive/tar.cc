#include "archive/tar.h"

#include "archive/tar_fields.h"
#include "core/text.h"

namespace inno {
namespace tar {
namespace {

constexpr Field kName{0, 100};
constexpr Field kMode{100, 8};
constexpr Field kSize{124, 12};
constexpr Field kTime{136, 12};
constexpr Field kChecksum{148, 8};
constexpr size_t kTypeOffset = 156;
constexpr Field kLinkName{157, 100};
constexpr Field kMagic{257, 6};
constexpr Field kPrefix{345, 155};

// GNU's old sparse header has the first runs where ustar has its prefix. More follow in blocks of their own.
constexpr Field kFirstRuns{386, 96};
constexpr Field kRealSize{483, 12};
constexpr Field kMoreRuns{0, 504};
constexpr size_t kRunNumberSize = 12;

constexpr uint64_t kLargestExtension = uint64_t{1} << 20;
constexpr int kMostExtensions = 16;          // before one entry
constexpr size_t kLongestGlobalName = 4096;  // it costs its length for every entry

bool isZero(ByteView bytes) {
  return std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte == 0; });
}

std::string nameIn(ByteView header) {
  std::string name(textOf(header, kName));
  if (textOf(header, kMagic) != "ustar" || header[kPrefix.offset] == 0) return name;
  return std::string(textOf(header, kPrefix)) + "/" + name;
}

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
    case '3':
    case '4':
    case '6':
      return EntryType::kSpecial;
    case '5':
    case 'D':
      return EntryType::kDirectory;
    case 'M':
      throw Error(codes::kUnsupported,
                  "The tar entry " + inQuotes(path) + " continues from another volume, which is not supported", path);
    default:
      return EntryType::kFile;  // as POSIX asks
  }
}

// Returns whether another block of runs follows, which the byte after these tells.
bool addRuns(ByteView block, Field runs, SparseMap& map) {
  const size_t end = runs.offset + runs.size;
  // An unused slot reads as an empty run. It counts too, so that a chain of empty blocks has an end.
  for (size_t at = runs.offset; at < end; at += 2 * kRunNumberSize) {
    map.add(asSize(numberOf(block, {at, kRunNumberSize})),
            asSize(numberOf(block, {at + kRunNumberSize, kRunNumberSize})));
  }
  return block[end] != 0;
}

uint64_t readLineAsSize(Cursor& cursor) {
  constexpr size_t kMostDigits = 20;
  std::string digits;
  for (uint8_t byte = cursor.readByte(); byte != '\n'; byte = cursor.readByte()) {
    if (digits.size() == kMostDigits) throwDamaged();
    digits += static_cast<char>(byte);
  }
  return asSize(decimalOf(digits));
}

// A header that is no entry, but says something about those that follow.
bool isExtension(char flag) { return std::string_view("xXgLKV").find(flag) != std::string_view::npos; }

[[noreturn]] void throwUnknownSparseForm(const std::string& path) {
  throw Error(codes::kUnsupported,
              "The tar entry " + inQuotes(path) + " is a sparse file in a form that is not supported", path);
}

}  // namespace
}  // namespace tar

bool TarReader::isHeader(ByteView block) {
  if (block.size() < kBlockSize) return false;
  // Some old writers summed signed bytes.
  int sum = 0;
  int signedSum = 0;
  for (const uint8_t byte : block.first(kBlockSize)) {
    sum += byte;
    signedSum += static_cast<int8_t>(byte);
  }
  for (const uint8_t byte : block.subspan(tar::kChecksum.offset, tar::kChecksum.size)) {
    sum += ' ' - byte;
    signedSum += ' ' - static_cast<int8_t>(byte);
  }
  const std::optional<int64_t> stored = tar::numberOf(block, tar::kChecksum);
  return stored > 0 && (stored == sum || stored == signedSum);
}

std::optional<Entry> TarReader::next() {
  Extensions extensions{global_, {}, {}, {}};
  for (int count = 0; count <= tar::kMostExtensions; ++count) {
    cursor_.skip(nextHeader_ - cursor_.position());
    // The end marker is two zero blocks, of which some writers leave out one or both.
    if (count == 0 && cursor_.atEnd()) return std::nullopt;
    Block block;
    cursor_.read(block);
    if (tar::isZero(block)) return std::nullopt;
    if (!isHeader(block)) tar::throwDamaged();

    const auto flag = static_cast<char>(block[tar::kTypeOffset]);
    if (!tar::isExtension(flag)) return readEntry(block, std::move(extensions));
    readExtension(flag, tar::asSize(tar::numberOf(block, tar::kSize)), extensions);
  }
  tar::throwDamaged();
}

std::optional<TarReader::Leftover> TarReader::findLeftover(const std::function<void()>& onBlock) {
  std::optional<Leftover> leftover;
  for (bool followsLoneBlock = true; !cursor_.atEnd(); followsLoneBlock = false) {
    Block block{};
    for (size_t filled = 0; filled < kBlockSize && !cursor_.atEnd();) {
      const ByteView piece = cursor_.take(kBlockSize - filled);
      std::memcpy(&block[filled], piece.data(), piece.size());
      filled += piece.size();
    }
    onBlock();
    if (block == Block{}) continue;
    if (!leftover) leftover = {{"", reasons::kBytesAfterEnd}, followsLoneBlock};
    if (!isHeader(block) || tar::isExtension(static_cast<char>(block[tar::kTypeOffset]))) continue;
    leftover->skipped = {tar::nameIn(block), reasons::kEntriesAfterEnd};
    return leftover;
  }
  if (leftover) leftover->isDamage = false;
  return leftover;
}

void TarReader::readExtension(char flag, uint64_t size, Extensions& extensions) {
  const std::string text = readText(size);
  if (flag == 'L') extensions.longName = text.substr(0, text.find('\0'));
  if (flag == 'K') extensions.longLinkTarget = text.substr(0, text.find('\0'));
  if (flag == 'x' || flag == 'X') tar::parsePax(text, extensions.pax, extensions.sparse);
  if (flag != 'g') return;
  for (tar::PaxValues* values : {&global_, &extensions.pax}) {
    tar::PaxSparse ignored;
    tar::parsePax(text, *values, ignored);
  }
  if (std::max(global_.path.size(), global_.linkTarget.size()) > tar::kLongestGlobalName) {
    throw Error(codes::kLimitExceeded, "A path in a global tar header is over the fixed limit of 4096 bytes");
  }
}

Entry TarReader::readEntry(const Block& block, Extensions extensions) {
  auto& [pax, sparse, longName, longLinkTarget] = extensions;
  const auto flag = static_cast<char>(block[tar::kTypeOffset]);
  Entry entry;
  entry.path = !sparse.path.empty() ? std::move(sparse.path)
               : !pax.path.empty()  ? std::move(pax.path)
               : !longName.empty()  ? std::move(longName)
                                    : tar::nameIn(block);
  entry.type = tar::typeOf(flag, entry.path);
  if (entry.type == EntryType::kSymlink || entry.type == EntryType::kHardlink) {
    entry.linkTarget = !pax.linkTarget.empty()   ? std::move(pax.linkTarget)
                       : !longLinkTarget.empty() ? std::move(longLinkTarget)
                                                 : std::string(tar::textOf(block, tar::kLinkName));
  }
  if (const auto mode = tar::numberOf(block, tar::kMode)) entry.metadata.mode = static_cast<uint32_t>(*mode & 07777);
  if (const auto seconds = tar::numberOf(block, tar::kTime)) entry.metadata.modified = {*seconds, 0};
  if (pax.modified) entry.metadata.modified = pax.modified;
  const uint64_t size = pax.size ? *pax.size : tar::asSize(tar::numberOf(block, tar::kSize));

  if (entry.type != EntryType::kFile) {
    // These have no content, whatever their size field says. GNU's dump directories have a little.
    readText(entry.type == EntryType::kDirectory && flag != '5' ? size : 0);
    return entry;
  }
  if (flag == 'S') {
    if (tar::textOf(block, tar::kMagic) != "ustar ") tar::throwUnknownSparseForm(entry.path);
    sparse.majorVersion = 0;
    sparse.size = tar::asSize(tar::numberOf(block, tar::kRealSize));
    sparse.map = readOldSparseMap(block);
  }
  expectContent(entry.size = size);
  if (!sparse.isPresent()) return entry;

  if (sparse.majorVersion > 1) tar::throwUnknownSparseForm(entry.path);
  const uint64_t start = cursor_.position();
  SparseMap map = sparse.majorVersion == 1 ? readLeadingSparseMap() : std::move(sparse.map).value_or(SparseMap());
  const uint64_t mapSize = cursor_.position() - start;
  if (!sparse.size || mapSize > size) tar::throwDamaged();
  map.check(*sparse.size, size - mapSize);
  entry.size = *sparse.size;
  entry.sparse = std::make_shared<const SparseMap>(std::move(map));
  return entry;
}

SparseMap TarReader::readOldSparseMap(const Block& header) {
  SparseMap map;
  for (bool hasMore = tar::addRuns(header, tar::kFirstRuns, map); hasMore;) {
    Block block;
    cursor_.read(block);
    hasMore = tar::addRuns(block, tar::kMoreRuns, map);
  }
  return map;
}

// A count, and then each run's offset and size: one number on a line, and padded to whole blocks.
SparseMap TarReader::readLeadingSparseMap() {
  SparseMap map;
  for (uint64_t left = tar::readLineAsSize(cursor_); left > 0; --left) {
    const uint64_t offset = tar::readLineAsSize(cursor_);
    map.add(offset, tar::readLineAsSize(cursor_));
  }
  cursor_.skip((kBlockSize - cursor_.position() % kBlockSize) % kBlockSize);
  return map;
}

std::string TarReader::readText(uint64_t size) {
  if (size > tar::kLargestExtension)
    throw Error(codes::kLimitExceeded, "A tar header is over the fixed limit of 1 MiB");
  expectContent(size);
  std::string text(static_cast<size_t>(size), '\0');
  cursor_.read({reinterpret_cast<uint8_t*>(text.data()), text.size()});
  return text;
}

void TarReader::expectContent(uint64_t size) {
  nextHeader_ = cursor_.position() + (size + kBlockSize - 1) / kBlockSize * kBlockSize;
}

}  // namespace inno
