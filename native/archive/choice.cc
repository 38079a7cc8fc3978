#include "archive/choice.h"

#include <unordered_set>

namespace inno {

std::vector<bool> chooseEntries(const std::vector<Entry>& entries, Sink& sink) {
  std::vector<bool> chosen(entries.size());
  std::vector<bool> hasPlace(entries.size());
  std::unordered_set<std::string> taken;
  for (size_t i = entries.size(); i-- > 0;) {
    std::optional<std::string> place = sink.placeOf(entries[i]);
    if (!place) continue;
    hasPlace[i] = true;
    chosen[i] =
        !sink.keepsPaths() || entries[i].type == EntryType::kDirectory || taken.insert(std::move(*place)).second;
  }
  for (size_t i = 0; i < entries.size(); ++i) {
    if (!hasPlace[i]) {
      sink.noteUnplaced(entries[i]);
    } else if (!chosen[i]) {
      sink.noteSkipped({entries[i].path, reasons::kReplaced});
    }
  }
  return chosen;
}

}  // namespace inno
