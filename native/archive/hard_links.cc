#include "archive/hard_links.h"

#include "archive/cancellable_reader.h"
#include "archive/path_rules.h"
#include "core/text.h"

namespace inno {
namespace {

Entry renamed(Entry entry, const std::string& path) {
  entry.path = path;
  return entry;
}

void addHardLinkTo(Sink& sink, const std::string& path, const std::string& target) {
  MemoryReader nothing({});
  sink.addOne({path, EntryType::kHardlink, 0, {}, target}, nothing);
}

}  // namespace

void HardLinkResolver::add(const Entry& entry, Reader& content, bool isWanted) {
  const size_t index = count_++;
  if (entry.type == EntryType::kDirectory) {
    byName_.erase(paths::tidy(entry.path));
    if (isWanted) sink_.addOne(entry, content);
    return;
  }
  const std::optional<std::string> place = isWanted ? sink_.placeOf(entry) : std::nullopt;
  if (isWanted && !place) sink_.noteUnplaced(entry);

  const auto linked = entry.type == EntryType::kHardlink ? byName_.find(paths::tidy(entry.linkTarget)) : byName_.end();
  if (linked != byName_.end()) {
    const Original& original = *linked->second;
    byName_[paths::tidy(entry.path)] = &original;
    if (place) addLink(entry, original, *place);
    return;
  }
  Original& original = originals_.emplace_back(Original{index, entry, place, {}});
  byName_[paths::tidy(entry.path)] = &original;
  if (place) {
    occupy(*place, {&original, {}});
    sink_.addOne(entry, content);
  } else if (!canReadAgain_ && entry.storedSize() > 0) {
    original.spareOffset = spare_.keep(content, entry.storedSize());
  }
}

void HardLinkResolver::addLink(const Entry& link, const Original& original, const std::string& place) {
  if (original.entry.type == EntryType::kSpecial) return sink_.noteSkipped({link.path, reasons::kSpecial});
  const Occupant* there = original.place ? &byPlace_.at(*original.place) : nullptr;
  if (there != nullptr && there->original == &original && there->waitingPath.empty()) {
    occupy(place, {&original, {}});
    addHardLinkTo(sink_, link.path, original.entry.path);
  } else if (original.entry.type == EntryType::kFile) {
    occupy(place, {&original, link.path});
  } else {
    occupy(place, {&original, {}});
    MemoryReader nothing({});
    sink_.addOne(renamed(original.entry, link.path), nothing);
  }
}

// The sink knows nothing yet of a link that waits, so it cannot notice that one is replaced.
void HardLinkResolver::occupy(const std::string& place, Occupant occupant) {
  const Occupant earlier = std::exchange(byPlace_[place], std::move(occupant));
  if (!earlier.waitingPath.empty()) sink_.noteSkipped({earlier.waitingPath, reasons::kReplaced});
}

void HardLinkResolver::finish() {
  for (const auto& [place, occupant] : byPlace_) {
    if (occupant.waitingPath.empty()) continue;
    Waiting& links = waiting_[occupant.original->index];
    links.original = occupant.original;
    links.paths.push_back(occupant.waitingPath);
  }
  for (auto next = waiting_.begin(); next != waiting_.end();) {
    const auto current = next++;
    const Waiting& links = current->second;
    const Original& original = *links.original;
    const uint64_t size = original.entry.storedSize();
    if (size > 0 && canReadAgain_) continue;
    if (size > 0 && !original.spareOffset) {
      const std::string& path = links.paths[0];
      throw Error(original.place ? "ENOENT" : "ENOSPC",
                  "The entry " + inQuotes(path) + " is a hard link to " + inQuotes(original.entry.path) +
                      ", which has gone by in the stream and could not be kept. Extract from a file instead",
                  path);
    }
    const ReaderPtr content =
        original.spareOffset ? spare_.open(*original.spareOffset, size) : std::make_unique<MemoryReader>(ByteView());
    CancellableReader watched(*content, task_);
    write(links, watched);
    waiting_.erase(current);
  }
}

void HardLinkResolver::offer(size_t index, const Entry& entry, Reader& content) {
  const auto found = waiting_.find(index);
  if (found == waiting_.end()) return;
  const Entry& expected = found->second.original->entry;
  if (entry.path != expected.path || entry.storedSize() != expected.storedSize()) return;
  write(found->second, content);
  waiting_.erase(found);
}

void HardLinkResolver::write(const Waiting& links, Reader& content) {
  sink_.addOne(renamed(links.original->entry, links.paths[0]), content);
  for (const std::string& path : std::span(links.paths).subspan(1)) {
    task_.throwIfCancelled();
    addHardLinkTo(sink_, path, links.paths[0]);
  }
}

}  // namespace inno
