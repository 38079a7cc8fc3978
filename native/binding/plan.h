#pragma once

#include "archive/members.h"
#include "archive/staged_writer.h"
#include "binding/job.h"

// The description of an extraction, from its JS form in lib/codec/pipeline.ts and lib/archive/shared/native.ts.
namespace inno::binding {

// The inputs that a description's ranges point to. Those that JS holds work only once the job is attached.
class Sources {
 public:
  explicit Sources(const Napi::Value& list);

  // Has the first source read from `bytes` itself, for work that ends before JS runs again.
  void attach(ByteView bytes);
  void attach(Job& job);

  Input* at(size_t index) const { return slots_.at(index).get(); }

 private:
  struct Slot final : Input {
    ReaderPtr open(uint64_t offset, uint64_t length) override { return input->open(offset, length); }

    bool isStream = false;
    std::unique_ptr<Input> input;
  };

  std::vector<std::unique_ptr<Slot>> slots_;
};

platform::FileTime toFileTime(double milliseconds);

Coder asCoder(const Napi::Value& value, const Sources& sources);
Limits asLimits(const Napi::Value& value);
Entry asEntry(const Napi::Value& value);
Destination asDestination(const Napi::Value& value);
files::Patience asPatience(const Napi::Value& value);

Napi::Value fromEntry(Napi::Env env, const Entry& entry);

}  // namespace inno::binding
