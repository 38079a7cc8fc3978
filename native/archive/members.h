#pragma once

#include "archive/coder.h"
#include "archive/entry.h"
#include "hash/hasher.h"

// Runs what a container reader described. The structures mirror lib/archive/shared/container.ts.
namespace inno {

struct Member {
  uint64_t offset = 0;
  uint64_t size = 0;
  std::string filter;
  std::optional<HashAlgorithm> algorithm;
  Bytes digest;
  std::vector<uint32_t> entries;  // indexes
};

struct StreamPlan {
  Coder coder;
  std::vector<Member> members;
  bool unverifiedPassword = false;
  bool isWhole = false;
  ReaderPtr started;  // of `coder`, if it has had a head start

  uint64_t end() const { return members.back().offset + members.back().size; }
};

// A stream that starts to decode before there is a plan. It is dropped if the plan turns out not to hold it.
struct HeadStart {
  HeadStart(const std::optional<Coder>& coder, const DecodeContext& context);

  const std::optional<Coder>& coder;
  ReaderPtr reader;
};

struct MemberPlan {
  std::vector<Entry> entries;
  std::vector<StreamPlan> streams;
};

// Checks every path and limit first, then decodes the streams in parallel, largest first.
void runMembers(MemberPlan plan, HeadStart& headStart, Sink& sink, const DecodeContext& context);

}  // namespace inno
