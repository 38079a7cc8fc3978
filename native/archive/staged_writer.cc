#include "archive/staged_writer.h"

#include "archive/path_rules.h"
#include "codec/reparse_data.h"
#include "core/text.h"

namespace inno {
namespace {

using platform::FileKind;
using platform::Links;

constexpr size_t kLongestLinkTarget = 32767;

[[noreturn]] void throwClash(const std::string& path) {
  throw Error("EEXIST", "The entry " + inQuotes(path) + " clashes with another entry on this file system", path);
}

void writeRuns(platform::File& file, const SparseMap& map, Reader& stored) {
  Cursor cursor(stored);
  for (const auto& [offset, size] : map.runs()) {
    for (uint64_t done = 0; done < size;) {
      const ByteView piece = cursor.take(size - done);
      file.writeAt(offset + done, piece);
      done += piece.size();
    }
  }
}

}  // namespace

StagedWriter::StagedWriter(Destination destination, const Task& task)
    : destination_(std::move(destination)),
      task_(task),
      area_(destination_.path, destination_.inPlace, destination_.patience) {}

template <typename Step>
void StagedWriter::namingFinalPaths(Step step) {
  try {
    step();
  } catch (Error& error) {
    const std::string shown = inQuotes(error.path);
    error.path = area_.unstaged(error.path);
    if (const size_t at = error.message.find(shown); at != std::string::npos) {
      error.message.replace(at, shown.size(), inQuotes(error.path));
    }
    throw;
  }
}

std::optional<std::string> StagedWriter::placeOf(const Entry& entry) const {
  if (entry.type == EntryType::kSpecial) return std::nullopt;
  std::optional<std::string> path = paths::confine(entry.path, destination_.strip);
  if (!path && entry.type != EntryType::kDirectory && paths::split(entry.path).empty()) {
    paths::throwUnsafe(entry.path, "has no name");
  }
  return path;
}

void StagedWriter::add(std::span<const Entry* const> entries, Reader& content) {
  namingFinalPaths([&] { write(entries, content); });
}

void StagedWriter::noteSkipped(const Skipped& skipped) {
  std::string path = paths::tidy(skipped.path);
  const std::lock_guard held(mutex_);
  if (skipped.reason == reasons::kSpecial) specials_.insert(path);
  skipped_.push_back({std::move(path), skipped.reason});
}

// Under the lock, or when no other thread is left.
void StagedWriter::noteLost(const std::string& path, const Node& node, std::string_view reason) {
  skipped_.push_back({node.listedAs.empty() ? path : paths::tidy(node.listedAs), reason});
}

void StagedWriter::write(std::span<const Entry* const> entries, Reader& content) {
  std::vector<std::pair<std::string, const Entry*>> files;
  for (const Entry* entry : entries) {
    std::optional<std::string> path = placeOf(*entry);
    if (!path) {
      noteUnplaced(*entry);
    } else if (entry->type == EntryType::kFile) {
      files.emplace_back(std::move(*path), entry);
    } else if (entry->type == EntryType::kDirectory) {
      claim(*path, EntryType::kDirectory, *entry);
    } else if (entry->type == EntryType::kSymlink) {
      addSymlink(*path, *entry, content);
    } else {
      addHardlink(*path, *entry);
    }
  }
  if (files.empty()) return;

  const uint64_t size = writeFile(files[0].first, *files[0].second, {}, content);
  for (const auto& [path, copy] : std::span(files).subspan(1)) {
    claim(path, EntryType::kFile, *copy).size = size;
    copyFile(files[0].first, path, copy->metadata);
  }
}

uint64_t StagedWriter::writeFile(const std::string& path, const Entry& entry, ByteView start, Reader& rest) {
  Node& node = claim(path, EntryType::kFile, entry);
  platform::File file = createFile(path, entry.metadata);
  if (entry.sparse) {
    file.truncate(node.size = entry.size);
    writeRuns(file, *entry.sparse, rest);
  } else {
    for (ByteView piece = start.empty() ? rest.next() : start; !piece.empty(); piece = rest.next()) {
      file.write(piece);
      node.size += piece.size();
    }
  }
  file.finish(entry.metadata);
  return node.size;
}

// A later entry replaces an earlier one of the same name, as when a tar archive was appended to.
StagedWriter::Node& StagedWriter::claim(const std::string& path, EntryType type, const Entry& entry) {
  const std::lock_guard held(mutex_);
  ensureDirectory(type == EntryType::kDirectory ? path : paths::parentOf(path), path);
  const auto [place, isNew] = nodes_.try_emplace(path);
  Node& node = place->second;
  if (!isNew && node.type == EntryType::kDirectory) {
    if (type == EntryType::kSymlink) paths::throwUnsafe(path, "is both a link and a directory");
    if (type == EntryType::kFile) throwClash(path);
  }
  if (!isNew && node.type == EntryType::kFile) {
    files::PatientMover(destination_.patience, &task_).removeOwn(area_.stagedPath(path), FileKind::kFile);
  }
  if (!isNew && node.type != EntryType::kDirectory) noteLost(path, node, reasons::kReplaced);
  return node = {type, 0, entry.metadata, {}, false, destination_.strip > 0 ? entry.path : std::string()};
}

void StagedWriter::ensureDirectory(std::string_view path, const std::string& entryPath) {
  if (path.empty()) return;
  if (const auto known = nodes_.find(path); known != nodes_.end()) {
    if (known->second.type == EntryType::kSymlink) paths::throwUnsafe(entryPath, "would be written through a link");
    if (known->second.type != EntryType::kDirectory) throwClash(entryPath);
    return;
  }
  ensureDirectory(paths::parentOf(path), entryPath);
  const std::string staged = area_.stagedPath(path);
  if (!platform::makeDirectory(staged)) {
    // The file system knows it by another spelling.
    const std::optional<platform::FileStatus> other = platform::statusOf(staged, Links::kDoNotFollow);
    if (!other || other->kind != FileKind::kDirectory) throwClash(entryPath);
  }
  nodes_.emplace(path, Node());
}

platform::Metadata StagedWriter::metadataToApply(platform::Metadata metadata) const {
  metadata.widensMode = destination_.inPlace;
  return metadata;
}

platform::File StagedWriter::createFile(const std::string& path, const platform::Metadata& metadata) {
  std::optional<platform::File> file = platform::File::createNew(area_.stagedPath(path), metadataToApply(metadata));
  if (!file) throwClash(path);
  return std::move(*file);
}

void StagedWriter::copyFile(const std::string& from, const std::string& to, const platform::Metadata& metadata) {
  const platform::File source = platform::File::openForReading(area_.stagedPath(from));
  files::copyContent(source, createFile(to, metadata), metadata, [this](size_t) { task_.throwIfCancelled(); });
}

void StagedWriter::addSymlink(const std::string& path, const Entry& entry, Reader& content) {
  // 7z keeps the target as content: text from Unix, and reparse data from Windows.
  Bytes stored;
  while (stored.size() <= kLongestLinkTarget) {
    const ByteView piece = content.next();
    if (piece.empty()) break;
    stored.insert(stored.end(), piece.begin(), piece.end());
  }
  std::optional<std::string> reparsed = targetOfReparseData(stored);
  if (!reparsed && entry.metadata.attributes && !entry.metadata.mode) {
    writeFile(path, entry, stored, content);  // old 7-Zip followed a link but kept its attribute
    return;
  }
  claimSymlink(path, entry, reparsed.value_or(entry.linkTarget + std::string(stored.begin(), stored.end())));
}

// A link that will be skipped holds its place until the end too, so that the entries and links below it are noticed.
void StagedWriter::claimSymlink(const std::string& path, const Entry& entry, std::string target) {
  const bool pointsOutside = paths::pointsOutside(path, target);
  if (pointsOutside && destination_.externalLinks == ExternalLinks::kRefuse) refuseExternalLink(path, target);
  Node& node = claim(path, EntryType::kSymlink, entry);
  node.linkTarget = std::move(target);
  node.pointsOutside = pointsOutside;
}

// Only tar has hard links, and one thread reads it.
void StagedWriter::addHardlink(const std::string& path, const Entry& entry) {
  const std::optional<std::string> target = paths::confine(entry.linkTarget, destination_.strip);
  const auto found = target ? nodes_.find(*target) : nodes_.end();
  if (found == nodes_.end() && specials_.contains(paths::tidy(entry.linkTarget))) {
    return noteSkipped({entry.path, reasons::kSpecial});
  }
  if (found == nodes_.end() || found->second.type == EntryType::kDirectory) {
    const std::string link = "The entry " + inQuotes(path) + " is a hard link to " + inQuotes(entry.linkTarget);
    if (paths::isRooted(entry.linkTarget)) throw Error(codes::kUnsafePath, link + ", outside the destination", path);
    throw Error("ENOENT", link + ", which is not among the files before it in the archive", path);
  }
  if (found->first == path) return;
  const Node& original = found->second;
  if (original.type == EntryType::kSymlink) return claimSymlink(path, entry, original.linkTarget);
  claim(path, EntryType::kFile, entry).metadata = original.metadata;
  try {
    if (!platform::makeHardLink(area_.stagedPath(path), area_.stagedPath(found->first))) throwClash(path);
  } catch (const Error& error) {
    // FAT and some shares have no hard links.
    if (error.code != "EPERM" && error.code != "ENOTSUP") throw;
    copyFile(found->first, path, original.metadata);
  }
}

void StagedWriter::prepare() {
  namingFinalPaths([&] {
    makeSymlinks();
    area_.prepare(destination_.overwrite);
  });
}

Written StagedWriter::commit() {
  task_.throwIfCancelled();
  namingFinalPaths([&] { area_.commit(task_); });
  Written written;
  // Content first: a directory may end up closed even to its owner.
  for (auto place = nodes_.rbegin(); place != nodes_.rend(); ++place) {
    const auto& [path, node] = *place;
    if (node.type != EntryType::kDirectory) {
      ++written.files;
      written.bytes += node.size;
    } else if (!area_.existed(path)) {
      platform::applyDirectoryMetadata(area_.finalPath(path), metadataToApply(node.metadata));
    }
  }
  return written;
}

}  // namespace inno
