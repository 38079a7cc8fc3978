#pragma once

#include <string>

#include "archive/skipped.h"
#include "archive/sparse.h"
#include "core/reader.h"
#include "platform/file.h"

namespace inno {

// In the order of `entryTypes` in lib/archive/shared/native.ts.
enum class EntryType { kFile, kDirectory, kSymlink, kHardlink, kSpecial };

inline EntryType toEntryType(uint64_t number) {
  return static_cast<EntryType>(std::min(number, static_cast<uint64_t>(EntryType::kSpecial)));
}

struct Entry {
  std::string path;  // as the archive has it, and so not yet to be trusted
  EntryType type = EntryType::kFile;
  uint64_t size = 0;
  platform::Metadata metadata;
  std::string linkTarget;
  std::shared_ptr<const SparseMap> sparse = nullptr;  // if set, the content that comes with the entry lacks the holes

  uint64_t storedSize() const { return sparse ? sparse->storedSize() : size; }
};

// Where entries go: to a directory, to JS, or nowhere.
class Sink {
 public:
  virtual ~Sink() = default;

  // Where an entry would land, or nothing if it is left out. Throws ERR_UNSAFE_PATH.
  virtual std::optional<std::string> placeOf(const Entry& entry) const { return entry.path; }

  // Whether a later entry takes the place of an earlier one with its path.
  virtual bool keepsPaths() const { return false; }

  // Takes entries that share one content, which it need not read to the end. Several threads may call at once.
  virtual void add(std::span<const Entry* const> entries, Reader& content) = 0;

  // Hears of what is left out. Several threads may call at once.
  virtual void noteSkipped(const Skipped&) {}

  // A free path for a temporary file, which goes when the sink does. It is empty if there is none.
  virtual std::string sparePath() const { return {}; }

  // For an entry to which placeOf() gives no place. The folders that `strip` takes off are no loss.
  void noteUnplaced(const Entry& entry) {
    if (entry.type == EntryType::kDirectory) return;
    noteSkipped({entry.path, entry.type == EntryType::kSpecial ? reasons::kSpecial : reasons::kStripped});
  }

  void addOne(const Entry& entry, Reader& content) {
    const Entry* const only = &entry;
    add({&only, 1}, content);
  }
};

class DiscardingSink final : public Sink {
 public:
  void add(std::span<const Entry* const>, Reader&) override {}
};

}  // namespace inno
