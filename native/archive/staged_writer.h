#pragma once

#include <map>
#include <mutex>
#include <set>

#include "archive/entry.h"
#include "archive/links.h"
#include "archive/staging_area.h"
#include "core/task.h"

namespace inno {

// What becomes of a symbolic link that leads out. lib/archive/shared/native.ts has the same order.
enum class ExternalLinks { kRefuse, kKeep, kSkip };

struct Destination {
  std::string path;
  size_t strip = 0;
  bool overwrite = true;
  bool inPlace = false;  // see StagingArea; this is how an installation extracts, so modes are widened too
  ExternalLinks externalLinks = ExternalLinks::kRefuse;
  files::Patience patience = {};
};

struct Written {
  uint64_t files = 0;
  uint64_t bytes = 0;
};

// Writes entries to a directory, all or nothing. Symbolic links are made last, so nothing is ever written through one.
class StagedWriter final : public Sink {
 public:
  StagedWriter(Destination destination, const Task& task);

  std::optional<std::string> placeOf(const Entry& entry) const override;
  bool keepsPaths() const override { return true; }
  void add(std::span<const Entry* const> entries, Reader& content) override;
  void noteSkipped(const Skipped& skipped) override;
  std::string sparePath() const override { return area_.sparePath(); }

  // Makes and checks the links, and checks that the tree fits the destination. It can still be abandoned.
  void prepare();

  // After prepare(): all that was left out.
  std::vector<Skipped> takeSkipped() { return std::move(skipped_); }

  Written commit();

 private:
  struct Node {
    EntryType type = EntryType::kDirectory;  // a hard link is kFile
    uint64_t size = 0;
    platform::Metadata metadata;
    std::string linkTarget;
    bool pointsOutside = false;  // by the text of linkTarget alone
    std::string listedAs;        // the entry's own path, if `strip` has changed it
  };

  void write(std::span<const Entry* const> entries, Reader& content);
  uint64_t writeFile(const std::string& path, const Entry& entry, ByteView start, Reader& rest);
  Node& claim(const std::string& path, EntryType type, const Entry& entry);
  void noteLost(const std::string& path, const Node& node, std::string_view reason);
  void ensureDirectory(std::string_view path, const std::string& entryPath);
  platform::Metadata metadataToApply(platform::Metadata metadata) const;
  platform::File createFile(const std::string& path, const platform::Metadata& metadata);
  void copyFile(const std::string& from, const std::string& to, const platform::Metadata& metadata);
  void addSymlink(const std::string& path, const Entry& entry, Reader& content);
  void addHardlink(const std::string& path, const Entry& entry);
  void claimSymlink(const std::string& path, const Entry& entry, std::string target);

  // In staged_links.cc.
  void makeSymlinks();
  LinkEnd endOfLink(const std::string& link) const;
  bool dropExternalLinks(bool areMade);
  [[noreturn]] static void refuseExternalLink(const std::string& path, const std::string& target);

  template <typename Step>
  void namingFinalPaths(Step step);

  const Destination destination_;
  const Task& task_;
  StagingArea area_;

  std::mutex mutex_;  // guards nodes_, skipped_, specials_ and the creation of directories
  std::map<std::string, Node, std::less<>> nodes_;  // a directory sorts before its content
  std::vector<Skipped> skipped_;
  std::set<std::string> specials_;  // as listed, since a hard link may name one
};

}  // namespace inno
