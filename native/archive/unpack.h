#pragma once

#include <functional>

#include "archive/coder.h"
#include "archive/entry.h"

// A stream whose entries show only as it is decoded: a tar archive, or else one plain file.
namespace inno {

enum class Choice { kSkip, kTake, kTakeAndStop };

// Sees every entry, in order. A plain file's size is 0 where no header gives it.
using Chooser = std::function<Choice(const Entry& entry)>;

struct UnpackPlan {
  Coder coder;                     // bare ranges only if they can be read in any order
  std::optional<Coder> again;      // the same bytes a second time; absent if they come from a stream
  std::optional<Entry> plainFile;  // stands for content that is not a tar archive; absent if it must be one
  bool leavesFilesOut = false;     // the chooser or the sink may write a hard link without its file
  bool mustBeWhole = false;        // what looks like damage is an error, even where GNU tar only warns
};

// Decodes only the start.
bool holdsTar(const Coder& coder, const DecodeContext& context);

void unpack(const UnpackPlan& plan, const Chooser& choose, Sink& sink, const DecodeContext& context);

// Gives `consume` the decoded bytes, whatever they hold. If their size is known, it is the task's total by then.
void decode(const Coder& coder, const std::function<void(Reader&)>& consume, const DecodeContext& context);

}  // namespace inno
