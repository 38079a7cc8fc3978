// The last step of StagedWriter: following the symbolic links, and making those that may stay.
#include "archive/path_rules.h"
#include "archive/staged_writer.h"
#include "core/text.h"

namespace inno {
namespace {

// Windows must be told whether a link is to a directory. Looking outside could reach the network, so this goes by
// what the archive says.
bool seemsToNameDirectory(std::string_view target, const platform::Metadata& metadata) {
  constexpr uint32_t kDirectoryAttribute = 0x10;
  const std::string_view name = target.substr(target.find_last_of("/\\") + 1);
  return name.empty() || name == "." || name == ".." || (metadata.attributes.value_or(0) & kDirectoryAttribute) != 0;
}

}  // namespace

void StagedWriter::refuseExternalLink(const std::string& path, const std::string& target) {
  paths::throwUnsafe(path, "is a link to " + inQuotes(target) +
                               ", which leads outside the destination. The option externalLinks, or --external-links "
                               "on the command line, can keep or skip such links");
}

LinkEnd StagedWriter::endOfLink(const std::string& link) const {
  // What a path will be once the staged tree lies over the destination.
  const auto lookUp = [this](const std::string& path) -> std::optional<LinkStep> {
    task_.throwIfCancelled();
    if (const auto node = nodes_.find(path); node != nodes_.end()) {
      return LinkStep{node->second.type == EntryType::kDirectory, node->second.linkTarget, node->second.pointsOutside};
    }
    for (const std::string& real : {area_.stagedPath(path), area_.finalPath(path)}) {
      if (const auto status = platform::statusOf(real, platform::Links::kDoNotFollow)) {
        return LinkStep{status->kind == platform::FileKind::kDirectory,
                        status->kind == platform::FileKind::kLink ? platform::readLink(real) : ""};
      }
    }
    return std::nullopt;
  };
  return followLink(link, lookUp);
}

// Returns whether any link went.
bool StagedWriter::dropExternalLinks(bool areMade) {
  if (destination_.externalLinks == ExternalLinks::kKeep) return false;
  // All are followed before any goes, so that a link through a skipped one is skipped too.
  std::vector<decltype(nodes_)::iterator> external;
  for (auto place = nodes_.begin(); place != nodes_.end(); ++place) {
    const auto& [path, node] = *place;
    if (node.type != EntryType::kSymlink || endOfLink(path) != LinkEnd::kOutside) continue;
    if (destination_.externalLinks == ExternalLinks::kRefuse) refuseExternalLink(path, node.linkTarget);
    external.push_back(place);
  }
  for (const auto& place : external) {
    if (areMade) platform::removeItem(area_.stagedPath(place->first), platform::FileKind::kLink);
    noteLost(place->first, place->second, reasons::kExternalLink);
    nodes_.erase(place);
  }
  return !external.empty();
}

void StagedWriter::makeSymlinks() {
  dropExternalLinks(false);
  std::vector<std::pair<const std::string*, LinkEnd>> links;
  for (const auto& [path, node] : nodes_) {
    if (node.type == EntryType::kSymlink) links.emplace_back(&path, endOfLink(path));
  }
  for (const auto& [path, end] : links) {
    const Node& node = nodes_[*path];
    const bool toDirectory =
        end == LinkEnd::kOutside ? seemsToNameDirectory(node.linkTarget, node.metadata) : end == LinkEnd::kDirectory;
    if (!platform::makeSymbolicLink(area_.stagedPath(*path), node.linkTarget, toDirectory, node.metadata)) {
      paths::throwUnsafe(*path, "is a link with another entry's name on this file system");
    }
  }
  // Only now can the file system show links that it knows by another case, normal form or short name. One that goes
  // may uncover a link of the destination's.
  while (!links.empty() && dropExternalLinks(true)) {
  }
}

}  // namespace inno
