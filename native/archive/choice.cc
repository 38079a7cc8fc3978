#include "archive/choice.h"

#include <unordered_set>

namespace inno {

std::vector<bool> chooseEntries(const std::vector<Entry>& entries, Sink& sink) {
  std::vector<bool> chosen(entries.size());
  std::unordered_set<std::string> taken;
  for (size_t i = entries.size(); i-- > 0;) {
    std::optional<std::string> place = sink.placeOf(entries[i]);
    if (!place) continue;
    chosen[i] =
        !sink.keepsPaths() || entries[i].type == EntryType::kDirectory || taken.insert(std::move(*place)).second;
  }
  return chosen;
}

}  // namespace inno
