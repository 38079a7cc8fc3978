#include "archive/pax.h"

#include "archive/tar_fields.h"

namespace inno::tar {
namespace {

platform::FileTime paxTimeOf(std::string_view text) {
  const size_t dot = std::min(text.find('.'), text.size());
  std::string fraction(text.substr(std::min(dot + 1, text.size()), 9));
  fraction.resize(9, '0');
  const auto nanoseconds = static_cast<uint32_t>(asSize(decimalOf(fraction)));
  const int64_t seconds = decimalOf(text.substr(0, dot));
  if (text.starts_with('-') && nanoseconds > 0) return {seconds - 1, 1'000'000'000 - nanoseconds};
  return {seconds, nanoseconds};
}

// Takes the first of some numbers that have commas between them.
uint64_t takeListedSize(std::string_view& list) {
  const size_t comma = std::min(list.find(','), list.size());
  const uint64_t size = asSize(decimalOf(list.substr(0, comma)));
  list.remove_prefix(std::min(comma + 1, list.size()));
  return size;
}

void setSparseValue(std::string_view key, std::string_view value, PaxSparse& sparse) {
  if (key == "name") sparse.path = value;
  if (key == "major") sparse.majorVersion = asSize(decimalOf(value));
  if (key == "size" || key == "realsize") sparse.size = asSize(decimalOf(value));
  if (key == "offset") sparse.nextOffset = asSize(decimalOf(value));
  if (key == "numbytes") {
    const std::optional<uint64_t> offset = std::exchange(sparse.nextOffset, std::nullopt);
    if (!offset) throwDamaged();
    if (!sparse.map) sparse.map = SparseMap();
    sparse.map->add(*offset, asSize(decimalOf(value)));
  }
  if (key == "map") {
    SparseMap map;
    while (!value.empty()) {
      const uint64_t offset = takeListedSize(value);
      map.add(offset, takeListedSize(value));
    }
    sparse.map = std::move(map);
  }
}

// An empty value takes back an earlier one.
void setPaxValue(std::string_view key, std::string_view value, PaxValues& values) {
  if (key == "path") values.path = value;
  if (key == "linkpath") values.linkTarget = value;
  if (key == "size") values.size = value.empty() ? std::nullopt : std::optional(asSize(decimalOf(value)));
  if (key == "mtime") values.modified = value.empty() ? std::nullopt : std::optional(paxTimeOf(value));
}

}  // namespace

// Each record is "<length> <key>=<value>\n".
void parsePax(std::string_view records, PaxValues& values, PaxSparse& sparse) {
  constexpr std::string_view kSparsePrefix = "GNU.sparse.";
  while (!records.empty() && records[0] != '\0') {
    const size_t space = records.find(' ');
    const size_t equals = records.find('=');
    if (equals == std::string_view::npos || space > equals) throwDamaged();
    const uint64_t length = asSize(decimalOf(records.substr(0, space)));
    if (length <= equals + 1 || length > records.size()) throwDamaged();
    const std::string_view record = records.substr(0, static_cast<size_t>(length));
    if (!record.ends_with('\n')) throwDamaged();
    const std::string_view key = record.substr(space + 1, equals - space - 1);
    const std::string_view value = record.substr(equals + 1, record.size() - equals - 2);
    if (key.starts_with(kSparsePrefix)) {
      setSparseValue(key.substr(kSparsePrefix.size()), value, sparse);
    } else {
      setPaxValue(key, value, values);
    }
    records.remove_prefix(record.size());
  }
}

}  // namespace inno::tar
