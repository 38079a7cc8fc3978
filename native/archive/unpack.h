#pragma once

#include <functional>

#include "archive/coder.h"
#include "archive/entry.h"

// A compressed stream whose entries show only as it is decoded: a tar archive, or else one plain file.
namespace inno {

enum class Choice { kSkip, kTake, kTakeAndStop };

// Sees every entry, in order. A plain file's size is 0 where no header gives it.
using Chooser = std::function<Choice(const Entry& entry)>;

// Decodes only the start.
bool holdsTar(const Coder& coder, const DecodeContext& context);

// `plainFile` stands for the content if it is not a tar archive.
void unpack(const Coder& coder, Entry plainFile, const Chooser& choose, Sink& sink, const DecodeContext& context);

// Gives `consume` the decoded bytes, whatever they hold. If their size is known, it is the task's total by then.
void decode(const Coder& coder, const std::function<void(Reader&)>& consume, const DecodeContext& context);

}  // namespace inno
