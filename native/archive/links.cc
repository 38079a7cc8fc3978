#include "archive/links.h"

#include <vector>

#include "archive/path_rules.h"

namespace inno {

LinkEnd followLink(const std::string& link, const std::function<std::optional<LinkStep>(const std::string&)>& lookUp) {
  constexpr int kMostHops = 64;  // no OS follows more, so a longer chain or a loop leads nowhere
  constexpr size_t kMostParts = 1024;

  std::string at(paths::parentOf(link));
  std::vector<std::string> pending{link.substr(at.empty() ? 0 : at.size() + 1)};  // the next part is last
  bool isDirectory = true;
  int hops = 0;
  for (size_t parts = 0; !pending.empty(); ++parts) {
    if (parts > kMostParts) paths::throwUnsafe(link, "is a link whose chain is too long to check");
    const std::string part = std::move(pending.back());
    pending.pop_back();
    if (part == "..") {
      if (at.empty()) return LinkEnd::kOutside;
      at.resize(paths::parentOf(at).size());
      isDirectory = true;
      continue;
    }
    std::string path = at;
    path.append(at.empty() ? "" : "/").append(part);
    const LinkStep step = lookUp(path).value_or(LinkStep());
    if (step.linkTarget.empty()) {
      at = std::move(path);
      isDirectory = step.isDirectory;
      continue;
    }
    if (++hops > kMostHops) return LinkEnd::kOther;
    if (step.pointsOutside || paths::isRooted(step.linkTarget)) return LinkEnd::kOutside;
    const std::vector<std::string_view> target = paths::split(step.linkTarget);
    for (auto next = target.rbegin(); next != target.rend(); ++next) pending.emplace_back(*next);
    isDirectory = true;
  }
  return isDirectory ? LinkEnd::kDirectory : LinkEnd::kOther;
}

}  // namespace inno
