#include "install/files.h"

#include <algorithm>
#include <atomic>
#include <exception>

#include "common/error.h"
#include "common/text.h"

namespace inno::install {
namespace {

using namespace platform;

constexpr size_t kCopyBlockSize = size_t{1} << 20;
// Flushing a whole file system also waits for other programs' data, so it pays only for many items.
constexpr size_t kMostSingleFlushes = 64;
// These threads only wait, and a drive serves several flushes with one of its own.
constexpr unsigned kFlushThreads = 8;

template <typename Work>
void forEachInParallel(Task& task, size_t count, unsigned threads, Work work) {
  if (count == 0) return;
  std::atomic<size_t> next = 0;
  runParallel(task, static_cast<unsigned>(std::min<size_t>(threads, count)), [&] {
    for (size_t index = next++; index < count; index = next++) {
      task.throwIfCancelled();
      work(index);
    }
  });
}

void removeTree(const std::string& path, const ItemFacts& facts, std::exception_ptr& firstFailure) {
  try {
    if (facts.status.kind == FileKind::kDirectory) {
      unlockDirectory(path, facts);
      for (const NamedFacts& item : listWithFacts(path)) {
        const bool isMountPoint = item.facts.status.kind == FileKind::kDirectory && item.facts.device != facts.device;
        if (!isMountPoint) removeTree(path + "/" + item.name, item.facts, firstFailure);
      }
    }
    removeItem(path, facts.status.kind);
  } catch (const Error&) {
    if (!firstFailure) firstFailure = std::current_exception();
  }
}

void removeTree(const std::string& path) {
  std::exception_ptr firstFailure;
  if (const auto facts = factsOf(path, Links::kDoNotFollow)) removeTree(path, *facts, firstFailure);
  if (firstFailure) std::rethrow_exception(firstFailure);
}

void removeDirectoryIfEmpty(const std::string& path) {
  const std::optional<ItemFacts> facts = factsOf(path, Links::kDoNotFollow);
  if (!facts || facts->status.kind != FileKind::kDirectory) return;
  try {
    removeItem(path, FileKind::kDirectory);
  } catch (const Error&) {
    // It holds something, or is some process's working directory. An empty folder that stays does no harm.
    return;
  }
}

void ensureDirectory(const std::string& path) {
  if (makeDirectory(path)) return;
  const std::optional<ItemFacts> facts = factsOf(path, Links::kFollow);
  if (!facts || facts->status.kind != FileKind::kDirectory) {
    throw Error("ENOTDIR", "Cannot create the folder " + inQuotes(path) + ": a file has that name", path);
  }
}

[[noreturn]] void throwTaken(const std::string& path) {
  throw Error("EEXIST", "Cannot create " + inQuotes(path) + ": it exists", path);
}

void copyFile(Task& task, const Copy& copy) {
  const File source = File::openForReading(copy.from);
  const FileStatus status = source.status();
  if (status.kind != FileKind::kFile) throw Error("EINVAL", inQuotes(copy.from) + " is not a file", copy.from);
  Metadata metadata;
  metadata.modified = status.modified;
  if (const auto facts = factsOf(copy.from, Links::kFollow)) metadata.mode = facts->mode;
  std::optional<File> target = File::createNew(copy.to, metadata);
  if (!target) throwTaken(copy.to);
  task.setCurrentPath(copy.from);
  Bytes block(atMost(status.size + 4096, kCopyBlockSize));
  uint64_t offset = 0;
  while (const size_t count = source.readAt(offset, block)) {
    task.throwIfCancelled();
    target->write({block.data(), count});
    task.addProgress(count);
    offset += count;
  }
  target->finish(metadata);
}

void listInto(Task& task, const std::string& root, const std::string& prefix, ListOptions options,
              std::vector<NamedFacts>& found) {
  task.throwIfCancelled();
  std::vector<NamedFacts> items = listWithFacts(root + prefix);
  std::sort(items.begin(), items.end(), [](const auto& left, const auto& right) { return left.name < right.name; });
  for (const NamedFacts& item : items) {
    const std::string name = prefix + item.name;
    found.push_back({name, item.facts});
    if (!options.recursive || item.facts.status.kind != FileKind::kDirectory) continue;
    if (options.unlock) unlockDirectory(root + name, item.facts);
    listInto(task, root, name + "/", options, found);
  }
}

}  // namespace

void applyChanges(Task& task, const std::vector<Change>& changes) {
  for (const Change& change : changes) {
    task.throwIfCancelled();
    switch (change.kind) {
      case Change::Kind::kMakeDirectory:
        ensureDirectory(change.path);
        break;
      case Change::Kind::kRemoveDirectory:
        removeDirectoryIfEmpty(change.path);
        break;
      case Change::Kind::kMove:
        moveToFreeName(change.from, change.path);
        break;
      case Change::Kind::kReplace:
        replaceKeepingBackup(change.from, change.path, change.aside);
        break;
      case Change::Kind::kRemoveTree:
        removeTree(change.path);
        break;
    }
  }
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

std::vector<NamedFacts> listTree(Task& task, const std::string& directory, ListOptions options) {
  std::vector<NamedFacts> found;
  listInto(task, directory + "/", "", options, found);
  return found;
}

void flushItems(Task& task, const std::string& anchor, const std::vector<std::string>& paths) {
  if (paths.size() > kMostSingleFlushes && flushFileSystem(anchor)) return;
  forEachInParallel(task, paths.size(), kFlushThreads, [&](size_t index) { flushItem(paths[index]); });
  flushDrive(anchor);
}

}  // namespace inno::install
