#pragma once

#include <deque>
#include <map>
#include <unordered_map>

#include "archive/entry.h"
#include "archive/spare_file.h"
#include "core/task.h"

namespace inno {

// Stands before a sink that gets only some entries of a tar archive. A hard link has no content of its own, and comes
// after its file. If that file was not written, the link waits until the end, and is then written with its content.
class HardLinkResolver {
 public:
  // Without a second reading, the files that are left out are kept in a spare file meanwhile.
  HardLinkResolver(Sink& sink, const Task& task, bool canReadAgain)
      : sink_(sink), task_(task), canReadAgain_(canReadAgain), spare_(sink.sparePath()) {}

  // Takes every entry, in order.
  void add(const Entry& entry, Reader& content, bool isWanted);

  // After the last entry: writes the links that need no second reading.
  void finish();

  // While links still wait, the archive is read again and each entry given to `offer`.
  bool isWaiting() const { return !waiting_.empty(); }
  void offer(size_t index, const Entry& entry, Reader& content);

 private:
  // An entry that is not a link to an earlier one.
  struct Original {
    size_t index;
    Entry entry;
    std::optional<std::string> place;
    std::optional<uint64_t> spareOffset;
  };

  // The last entry that was wanted in a place.
  struct Occupant {
    const Original* original = nullptr;
    std::string waitingPath;  // as in the archive; empty unless it is a link that waits
  };

  struct Waiting {
    const Original* original = nullptr;
    std::vector<std::string> paths;
  };

  void addLink(const Entry& link, const Original& original, const std::string& place);
  void occupy(const std::string& place, Occupant occupant);
  void write(const Waiting& links, Reader& content);

  Sink& sink_;
  const Task& task_;
  const bool canReadAgain_;
  SpareFile spare_;
  size_t count_ = 0;
  std::deque<Original> originals_;
  std::unordered_map<std::string, const Original*> byName_;
  std::unordered_map<std::string, Occupant> byPlace_;
  std::map<size_t, Waiting> waiting_;  // by the original's index
};

}  // namespace inno
