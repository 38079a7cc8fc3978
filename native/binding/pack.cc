#include "archive/pack/encoding.h"
#include "binding/js_bytes.h"
#include "binding/pack_lists.h"
#include "binding/plan.h"
#include "binding/subjects.h"

// One job writes the whole archive, so that whatever ends it also removes the unfinished file. What comes next in an
// archive depends on what came before, so JS hands it one step at a time. lib/archive/pack/output.ts is the other half.
namespace inno::binding {
namespace {

// What the steps work on. It lives on the job's thread.
struct Packing {
  Job& job;
  EncodeContext context;
  pack::ArchiveFile file;
  std::vector<uint32_t> unusedCrcs = {};
  ReaderPtr opened = {};
  std::optional<Cursor> cursor = {};
  bool isCommitted = false;

  ReaderPtr open(pack::Part part, std::vector<uint32_t>& crcs) const {
    uint64_t supplied = 0;
    for (const pack::Piece& piece : part.pieces) supplied += piece.file ? 0 : piece.size;
    return pack::makeContentReader(std::move(part.pieces), readFromJs(job, part.supplier, supplied), job, crcs);
  }
};

using PackingStep = std::function<Deferred(Packing&)>;

// JS fills it only while the job waits for an answer, which orders the two threads.
using NextStep = std::shared_ptr<PackingStep>;

constexpr napi_type_tag kNextStepTag = {0x696e6e6f2d706163, 0x6b2d737465702121};

template <typename Enum>
Enum asEnumerator(const Napi::Value& value, Enum last) {
  const uint32_t number = asUint32(value);
  if (number > static_cast<uint32_t>(last)) throw Napi::TypeError::New(value.Env(), "Expected an enumerator");
  return static_cast<Enum>(number);
}

struct ListedPart {
  explicit ListedPart(const Napi::Value& value)
      : list(asObject(value).Get("pieces")),
        filter(asEnumerator(asObject(value).Get("filter"), pack::Filter::kBcj2)),
        supplier(asUint32(asObject(value).Get("supplier"))) {}

  pack::Part part() const { return {list.pieces(), filter, supplier}; }

  PieceList list;
  pack::Filter filter;
  uint32_t supplier;
};

Napi::Value fromWrittenStream(Napi::Env env, const pack::WrittenStream& stream) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("inputSize", fromSize(env, stream.inputSize));
  object.Set("compressedSize", fromSize(env, stream.compressedSize));
  object.Set("writtenSize", fromSize(env, stream.writtenSize));
  object.Set("properties", fromBytes(env, stream.properties));
  return object;
}

PackingStep asEncodeStep(const Napi::Object& step) {
  pack::Encoding common{
      asEnumerator(step.Get("method"), pack::Method::kXz), {}, {}, asVector(step.Get("ciphers"), asBytes)};
  common.settings.level = asUint32(step.Get("level"));
  common.settings.dictionarySize = asOptional(step.Get("dictionarySize"), asUint32);
  return [common, parts = asVector(step.Get("parts"), [](const Napi::Value& part) { return ListedPart(part); }),
          offset = asSize(step.Get("offset"))](Packing& packing) -> Deferred {
    pack::Encoding encoding = common;
    for (const ListedPart& listed : parts) encoding.parts.push_back(listed.part());
    const auto open = [&](pack::Part part, std::vector<uint32_t>& crcs) { return packing.open(std::move(part), crcs); };
    return [encoded = pack::encode(std::move(encoding), open, packing.file, offset, packing.context)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("streams", fromVector(env, encoded.streams, fromWrittenStream));
      result.Set("crcs", fromWords(env, encoded.crcs));
      return result;
    };
  };
}

PackingStep asWriteStep(const Napi::Object& step) {
  return [bytes = asBytes(step.Get("bytes")), offset = asSize(step.Get("offset"))](Packing& packing) -> Deferred {
    MemoryReader content(bytes);
    packing.file.write(offset, content);
    return nullptr;
  };
}

PackingStep asOpenStep(const Napi::Object& step) {
  return [listed = ListedPart(step.Get("part"))](Packing& packing) -> Deferred {
    packing.opened = packing.open(listed.part(), packing.unusedCrcs);
    // Even content without a byte has files to check.
    packing.cursor.emplace(*packing.opened).peek();
    return nullptr;
  };
}

PackingStep asReadStep(const Napi::Object& step) {
  return [size = asUint32(step.Get("size"))](Packing& packing) -> Deferred {
    if (!packing.cursor) throwTruncated();
    Bytes bytes(size);
    packing.cursor->read(bytes);
    packing.cursor->peek();
    return [bytes = std::move(bytes)](Napi::Env env) { return fromBytes(env, bytes); };
  };
}

PackingStep asCommitStep(const Napi::Object& step) {
  return [size = asSize(step.Get("size"))](Packing& packing) -> Deferred {
    Bytes sha256 = packing.file.finish(size);
    packing.job.checkpoint();
    packing.file.commit();
    packing.isCommitted = true;
    return [sha256 = std::move(sha256)](Napi::Env env) { return fromBytes(env, sha256); };
  };
}

Napi::Value setPackingStep(const Napi::CallbackInfo& info) {
  constexpr std::pair<std::string_view, PackingStep (*)(const Napi::Object&)> kSteps[] = {{"encode", asEncodeStep},
                                                                                          {"write", asWriteStep},
                                                                                          {"open", asOpenStep},
                                                                                          {"read", asReadStep},
                                                                                          {"commit", asCommitStep}};
  const Napi::Object step = asObject(info[1]);
  const std::string kind = asText(step.Get("kind"));
  for (const auto& [name, convert] : kSteps) {
    if (name != kind) continue;
    *asOwnedByJs<NextStep>(info[0], kNextStepTag) = convert(step);
    return info.Env().Undefined();
  }
  throw Napi::TypeError::New(info.Env(), "Expected a step");
}

Napi::Value startPacking(const Napi::CallbackInfo& info) {
  const Napi::Object plan = asObject(info[0]);
  pack::ArchivePlace place{asText(plan.Get("destination")), asText(plan.Get("temporary")),
                           asText(plan.Get("aside")),       asVector(plan.Get("missingFolders"), asText),
                           asUint32(plan.Get("mode")),      asPatience(plan.Get("patience"))};
  return startJob(info.Env(),
                  [place = std::move(place), totalBytes = asSize(plan.Get("totalBytes")),
                   threads = asUint32(plan.Get("threads")), memoryLimit = asSize(plan.Get("memoryLimit"))](Job& job) {
                    job.setTotalBytes(totalBytes);
                    Packing packing{job, {job, threads, memoryLimit}, {place, job}};
                    const auto next = std::make_shared<PackingStep>();
                    Deferred result;
                    while (!packing.isCommitted) {
                      job.await(job.post([next, result = std::move(result)](Napi::Env env) {
                        Napi::Object request = Napi::Object::New(env);
                        request.Set("kind", "step");
                        request.Set("next", ownedByJs(env, next, kNextStepTag));
                        if (result) request.Set("result", result(env));
                        return request;
                      }));
                      result = std::exchange(*next, nullptr)(packing);
                    }
                    return result;
                  });
}

}  // namespace

void exportPacking(Napi::Object exports) {
  exportSurvey(exports);
  exportFunction(exports, "startPacking", startPacking);
  exportFunction(exports, "setPackingStep", setPackingStep);
}

}  // namespace inno::binding
