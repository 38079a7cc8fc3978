#include "files/operations.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "files/remove_tree.h"

namespace inno::files {
namespace {

using namespace platform;

constexpr size_t kCopyBlockSize = size_t{1} << 20;
// Flushing a whole file system also waits for other programs' data, so it pays only for many items.
constexpr size_t kMostSingleFlushes = 64;
// These threads only wait, and a drive serves several flushes with one of its own.
constexpr unsigned kFlushThreads = 8;

void removeDirectoryIfEmpty(const std::string& path) {
  try {
    const std::optional<FileStatus> status = statusOf(path, Links::kDoNotFollow);
    if (status && status->kind == FileKind::kDirectory) removeItem(path, FileKind::kDirectory);
  } catch (const Error&) {
    // It holds something, cannot be examined, or is some process's working directory. The other folders still go.
    return;
  }
}

bool tryMakeDirectory(const std::string& path, std::optional<uint32_t> mode) {
  const bool isMade = makeDirectory(path, mode.value_or(0777));
  if (isMade && mode) applyDirectoryMetadata(path, {{}, mode, {}, true});
  return isMade;
}

void ensureDirectory(const std::string& path, std::optional<uint32_t> mode) {
  if (tryMakeDirectory(path, mode)) return;
  const std::optional<FileStatus> status = statusOf(path, Links::kFollow);
  if (!status || status->kind != FileKind::kDirectory) {
    throw Error("ENOTDIR", "Cannot create the folder " + inQuotes(path) + ": a file has that name", path);
  }
}

[[noreturn]] void throwTaken(const std::string& path) {
  throw Error("EEXIST", "Cannot create " + inQuotes(path) + ": it exists", path);
}

void copyFile(Task& task, const Copy& copy) {
  if (copy.withStreams && copyWithStreams(copy.from, copy.to)) return;
  const File source = File::openForReading(copy.from);
  const FileStatus status = source.status();
  if (status.kind != FileKind::kFile) throw Error("EINVAL", inQuotes(copy.from) + " is not a file", copy.from);
  const Metadata metadata{status.modified, status.mode, {}, copy.keepsMode};
  std::optional<File> target = File::createNew(copy.to, metadata);
  if (!target) throwTaken(copy.to);
  task.setCurrentPath(copy.from);
  copyContent(source, std::move(*target), metadata, [&](size_t size) {
    task.throwIfCancelled();
    task.addProgress(size);
  });
}

void listInto(Task& task, const std::string& root, const std::string& prefix, ListOptions options,
              std::vector<DirectoryItem>& found) {
  task.throwIfCancelled();
  std::vector<DirectoryItem> items = listDirectory(root + prefix, Detail::kWholeStatus);
  std::sort(items.begin(), items.end(), [](const auto& left, const auto& right) { return left.name < right.name; });
  for (const DirectoryItem& item : items) {
    const std::string name = prefix + item.name;
    found.push_back({name, item.status});
    if (!options.recursive || item.status.kind != FileKind::kDirectory) continue;
    if (options.unlock) unlockDirectory(root + name, item.status);
    listInto(task, root, name + "/", options, found);
  }
}

}  // namespace

void apply(const Change& change) {
  switch (change.kind) {
    case Change::Kind::kMakeDirectory:
      return ensureDirectory(change.path, change.mode);
    case Change::Kind::kRemoveDirectory:
      return removeDirectoryIfEmpty(change.path);
    case Change::Kind::kMove:
      return renameItem(change.from, change.path);
    case Change::Kind::kReplace:
      return replaceKeepingBackup(change.from, change.path, change.aside);
    case Change::Kind::kRemoveTree:
      return removeTree(change.path);
    case Change::Kind::kSetMetadata:
      return setMetadata(change.path, change.modified, change.mode);
    case Change::Kind::kMakeNewDirectory:
      if (!tryMakeDirectory(change.path, change.mode)) throwTaken(change.path);
  }
}

void copyContent(const File& source, File target, const Metadata& metadata,
                 const std::function<void(size_t)>& onBlock) {
  Bytes block(atMost(source.status().size + 4096, kCopyBlockSize));
  for (uint64_t offset = 0; const size_t size = source.readAt(offset, block); offset += size) {
    onBlock(size);
    target.write({block.data(), size});
  }
  target.finish(metadata);
}

void writeFile(const std::string& path, ByteView bytes, const Metadata& metadata, std::optional<Owner> owner) {
  // Until it has its owner, nobody else may open it.
  std::optional<File> file = File::createNew(path, owner ? Metadata{{}, 0600, {}} : metadata);
  if (!file) throwTaken(path);
  file->write(bytes);
  if (owner) file->giveTo(*owner, metadata.mode.value_or(0600));
  file->finish(metadata);
}

void copyFiles(Task& task, const std::vector<Copy>& copies, unsigned threads) {
  forEachInParallel(task, copies.size(), threads, [&](size_t index) {
    const Copy& copy = copies[index];
    if (!copy.isLink) return copyFile(task, copy);
    const std::optional<FileStatus> target = statusOf(copy.from, Links::kDoNotFollow);
    if (!makeSymbolicLink(copy.to, readLink(copy.from), false, {target.value_or(FileStatus()).modified, {}, {}})) {
      throwTaken(copy.to);
    }
  });
}

std::vector<DirectoryItem> listTree(Task& task, const std::string& directory, ListOptions options) {
  std::vector<DirectoryItem> found;
  listInto(task, directory + "/", "", options, found);
  return found;
}

void flushItems(Task& task, const std::string& volume, const std::vector<std::string>& paths) {
  if (paths.size() > kMostSingleFlushes && flushFileSystem(volume)) return;
  forEachInParallel(task, paths.size(), kFlushThreads, [&](size_t index) { flushItem(paths[index]); });
  flushDrive(volume);
}

}  // namespace inno::files
