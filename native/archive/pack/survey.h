#pragma once

#include <string>
#include <vector>

#include "archive/pack/program_kind.h"
#include "archive/pack/source_file.h"
#include "core/task.h"

// What is found out about the input before anything is written. lib/archive/pack/collect.ts decides with it.
namespace inno::pack {

struct FoundItem {
  std::string name;
  platform::FileStatus status;
  std::string linkTarget;
};

// The items of each folder, sorted by name. It goes no deeper, so that a folder which is left out is never opened.
std::vector<std::vector<FoundItem>> listFolders(Task& task, const std::vector<std::string>& folders, unsigned threads);

// What each of these paths leads to. A missing one is ENOENT.
std::vector<FoundItem> examineSources(Task& task, const std::vector<std::string>& paths);

std::vector<ProgramKind> identifyPrograms(Task& task, const std::vector<SourceFile>& files, unsigned threads);

struct Arrangement {
  std::vector<uint32_t> order;  // by path, so that each folder is followed at once by all that it holds
  std::vector<uint32_t> externalLinks;
};

// Applies the path rules of extraction, and throws as they do, except for links that lead outside.
// `linkTargets` has an empty text for each entry that is no link.
Arrangement arrangeEntries(Task& task, const std::vector<std::string>& paths,
                           const std::vector<std::string>& linkTargets);

}  // namespace inno::pack
