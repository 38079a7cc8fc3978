#pragma once

#include <string>
#include <vector>

#include "common/task.h"
#include "platform/transacted.h"

// The bulk file work of an installation. lib/install decides what is done, and in which order.
namespace inno::install {

struct Change {
  // In the order of `changeKinds` in lib/install/native-files.ts.
  enum class Kind {
    kMakeDirectory,    // unless it exists
    kRemoveDirectory,  // if it is empty
    kMove,             // from `from`, to a name that is free
    kReplace,          // from `from`, keeping the old item as `aside`
    kRemoveTree,       // as much as possible; it follows no link and enters no other file system
  };

  Kind kind;
  std::string path;
  std::string from;
  std::string aside;
};

// In order, up to the first failure.
void applyChanges(Task& task, const std::vector<Change>& changes);

struct Copy {
  std::string from;
  std::string to;
  bool isLink;
};

// Keeps times and Unix modes, but no Windows attributes.
void copyFiles(Task& task, const std::vector<Copy>& copies, unsigned threads);

struct ListOptions {
  bool recursive;
  bool unlock;  // the tree is ours, and its items are about to be moved out
};

// Names are relative to `directory`, with "/", sorted, and a directory comes before its items.
std::vector<platform::NamedFacts> listTree(Task& task, const std::string& directory, ListOptions options);

// Makes items that lie on one file system, the one of `anchor`, survive a power cut.
void flushItems(Task& task, const std::string& anchor, const std::vector<std::string>& paths);

}  // namespace inno::install
