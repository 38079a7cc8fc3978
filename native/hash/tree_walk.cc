#include "hash/tree_walk.h"

#include <algorithm>
#include <iterator>

#include "platform/tree_opener.h"

namespace inno::hash {
namespace {

using platform::DirectoryItem;

// Byte order, except that UTF-16 puts U+E000 to U+FFFF (lead bytes EE and EF) after the surrogate pairs.
bool sortsBefore(const DirectoryItem& left, const DirectoryItem& right) {
  const auto [x, y] = std::mismatch(left.name.begin(), left.name.end(), right.name.begin(), right.name.end());
  if (x == left.name.end() || y == right.name.end()) return y != right.name.end();
  const auto rank = [](char unit) {
    const int byte = static_cast<uint8_t>(unit);
    return byte == 0xEE || byte == 0xEF ? byte + 0x100 : byte;
  };
  return rank(*x) < rank(*y);
}

}  // namespace

std::vector<DirectoryItem> walkTree(Task& task, const std::string& root, unsigned threads) {
  // Under the task's lock.
  std::vector<DirectoryItem> found;
  std::vector<std::string> unlisted = {""};
  unsigned listing = 0;

  runParallel(task, threads, [&] {
    Task::Lock held = task.lock();
    for (;;) {
      task.wait(held, [&] { return !unlisted.empty() || listing == 0; });
      if (unlisted.empty()) return;
      const std::string directory = std::move(unlisted.back());
      unlisted.pop_back();
      ++listing;
      held.unlock();

      std::vector<DirectoryItem> items =
          platform::listDirectory(directory.empty() ? root : platform::pathBelow(root, directory));
      if (!directory.empty()) {
        for (DirectoryItem& item : items) item.name = directory + "/" + item.name;
      }

      held.lock();
      for (const DirectoryItem& item : items) {
        if (item.status.kind == platform::FileKind::kDirectory) unlisted.push_back(item.name);
      }
      std::move(items.begin(), items.end(), std::back_inserter(found));
      --listing;
      task.notify();
    }
  });
  std::sort(found.begin(), found.end(), sortsBefore);
  return found;
}

}  // namespace inno::hash
