#include "archive/tar.h"
#include "archive/unpack.h"
#include "binding/convert.h"
#include "binding/js_bytes.h"
#include "binding/member_plan.h"
#include "binding/plan.h"
#include "binding/subjects.h"

namespace inno::binding {
namespace {

constexpr size_t kEntriesPerBatch = 512;

// What every job here is given.
struct Work {
  explicit Work(const Napi::Object& description)
      : sources(description.Get("sources")),
        limits(asLimits(description.Get("limits"))),
        threads(asUint32(description.Get("threads"))) {}

  DecodeContext begin(Job& job) {
    sources.attach(job);
    return {job, threads, limits};
  }

  Sources sources;
  Limits limits;
  unsigned threads;
};

class OutputSink final : public Sink {
 public:
  explicit OutputSink(Job& job) : job_(job) {}

  void add(std::span<const Entry* const> entries, Reader& content) override {
    const Entry& entry = *entries[0];
    if (!entry.sparse) return sendToJs(job_, content);
    ExpandingReader whole(content, *entry.sparse, entry.size);
    sendToJs(job_, whole);
  }

 private:
  Job& job_;
};

Napi::Value fromSkipped(Napi::Env env, const Skipped& skipped) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("path", fromText(env, skipped.path.empty() ? "." : skipped.path));
  object.Set("reason", fromText(env, skipped.reason));
  return object;
}

// In batches, since there may be millions.
void sendSkipped(Job& job, const std::vector<Skipped>& all) {
  for (std::span<const Skipped> rest(all); !rest.empty();) {
    const std::span<const Skipped> part = rest.first(std::min(rest.size(), kEntriesPerBatch));
    job.await(job.post([batch = std::vector<Skipped>(part.begin(), part.end())](Napi::Env env) {
      Napi::Object request = Napi::Object::New(env);
      request.Set("kind", "skipped");
      request.Set("skipped", fromVector(env, batch, fromSkipped));
      return request;
    }));
    rest = rest.subspan(part.size());
  }
}

// Where the entries go: a directory, JS, or nowhere.
struct Target {
  explicit Target(const Napi::Object& description)
      : destination(asOptional(description.Get("destination"), asDestination)), toJs(asBool(description.Get("toJs"))) {
    if (destination) destination->patience = asPatience(description.Get("patience"));
  }

  Deferred fill(Job& job, const std::function<void(Sink&)>& produce) const {
    if (!destination) {
      OutputSink output(job);
      DiscardingSink nowhere;
      produce(toJs ? static_cast<Sink&>(output) : nowhere);
      return nullptr;
    }
    StagedWriter writer(*destination, job);
    produce(writer);
    writer.prepare();
    sendSkipped(job, writer.takeSkipped());
    job.checkpoint();
    return [written = writer.commit()](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("files", fromSize(env, written.files));
      result.Set("bytes", fromSize(env, written.bytes));
      result.Set("skipped", Napi::Array::New(env));
      return result;
    };
  }

  std::optional<Destination> destination;
  bool toJs;
};

// Shows entries to JS. An empty answer means "leave it out".
Bytes showEntries(Job& job, std::vector<Entry> entries) {
  return job.await(job.post([entries = std::move(entries)](Napi::Env env) {
    Napi::Object request = Napi::Object::New(env);
    request.Set("kind", "entries");
    request.Set("entries", fromVector(env, entries, fromEntry));
    return request;
  }));
}

Bytes askForPlan(Job& job) {
  return job.await(job.post([](Napi::Env env) {
    Napi::Object request = Napi::Object::New(env);
    request.Set("kind", "plan");
    return request;
  }));
}

Napi::Value startDecode(const Napi::CallbackInfo& info) {
  const Napi::Object description = asObject(info[0]);
  const auto work = std::make_shared<Work>(description);
  return inBackground(info.Env(), [work, coder = asCoder(description.Get("coder"), work->sources)](Job& job) {
    decode(
        coder, [&](Reader& content) { sendToJs(job, content); }, work->begin(job));
  });
}

Napi::Value decodeSync(const Napi::CallbackInfo& info) {
  const Napi::Object description = asObject(info[0]);
  Work work(description);
  const Coder coder = asCoder(description.Get("coder"), work.sources);
  work.sources.attach(asView(info[1]));
  Task task;
  uint64_t size = 0;
  const auto fill = [&](Reader& content) { size = fillJsBuffers(info[2], content, task); };
  decode(coder, fill, {task, work.threads, work.limits});
  return fromSize(info.Env(), size);
}

Napi::Value isTarHeader(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), TarReader::isHeader(asView(info[0])));
}

Napi::Value startProbe(const Napi::CallbackInfo& info) {
  const Napi::Object description = asObject(info[0]);
  const auto work = std::make_shared<Work>(description);
  return startJob(info.Env(), [work, coder = asCoder(description.Get("coder"), work->sources)](Job& job) -> Deferred {
    return [isTar = holdsTar(coder, work->begin(job))](Napi::Env env) { return Napi::Boolean::New(env, isTar); };
  });
}

// `choose` is 'all', 'ask' (JS decides on each entry), 'list' (JS sees them, in batches) or the index of the one entry.
Napi::Value startUnpack(const Napi::CallbackInfo& info) {
  const Napi::Object description = asObject(info[0]);
  const auto work = std::make_shared<Work>(description);
  const Napi::Value choose = description.Get("choose");
  const std::string mode = choose.IsNumber() ? "one" : asText(choose);
  const uint64_t wanted = choose.IsNumber() ? asSize(choose) : 0;
  const Target target(description);
  const auto toCoder = [&](const Napi::Value& value) { return asCoder(value, work->sources); };
  // Verifying and installing take nothing less than the whole archive.
  const UnpackPlan plan{toCoder(description.Get("coder")), asOptional(description.Get("again"), toCoder),
                        asOptional(description.Get("plainFile"), asEntry),
                        target.destination && (mode == "ask" || target.destination->strip > 0),
                        target.destination ? target.destination->inPlace : mode == "all"};
  return startJob(info.Env(), [work, mode, wanted, target, plan](Job& job) {
    std::vector<Entry> batch;
    uint64_t index = 0;
    const Chooser chooser = [&](const Entry& entry) {
      if (mode == "all") return Choice::kTake;
      if (mode == "one") return index++ == wanted ? Choice::kTakeAndStop : Choice::kSkip;
      if (mode == "ask") return showEntries(job, {entry}).empty() ? Choice::kSkip : Choice::kTake;
      batch.push_back(entry);
      if (batch.size() == kEntriesPerBatch) showEntries(job, std::exchange(batch, {}));
      return Choice::kSkip;
    };
    Deferred result = target.fill(job, [&](Sink& sink) { unpack(plan, chooser, sink, work->begin(job)); });
    if (!batch.empty()) showEntries(job, std::move(batch));
    return result;
  });
}

Napi::Value startMembers(const Napi::CallbackInfo& info) {
  const Napi::Object description = asObject(info[0]);
  const auto work = std::make_shared<Work>(description);
  const auto early =
      asOptional(description.Get("early"), [&](const Napi::Value& value) { return asCoder(value, work->sources); });
  return startJob(info.Env(), [work, early, target = Target(description)](Job& job) {
    const DecodeContext context = work->begin(job);
    HeadStart headStart(early, context);
    MemberPlan plan = readMemberPlan(askForPlan(job), work->sources);
    return target.fill(job, [&](Sink& sink) { runMembers(std::move(plan), headStart, sink, context); });
  });
}

}  // namespace

void exportExtraction(Napi::Object exports) {
  exportFunction(exports, "startDecode", startDecode);
  exportFunction(exports, "decodeSync", decodeSync);
  exportFunction(exports, "isTarHeader", isTarHeader);
  exportFunction(exports, "startProbe", startProbe);
  exportFunction(exports, "startUnpack", startUnpack);
  exportFunction(exports, "startMembers", startMembers);
}

}  // namespace inno::binding
