#include "binding/plan.h"

#include <cmath>

#include "archive/file_input.h"
#include "archive/path_rules.h"
#include "binding/convert.h"
#include "binding/js_bytes.h"

namespace inno::binding {
namespace {

platform::FileTime asFileTime(const Napi::Value& value) {
  const double milliseconds = asNumber(value);
  if (!(std::abs(milliseconds) < 0x1p53)) throw Napi::TypeError::New(value.Env(), "Expected a time");
  return toFileTime(milliseconds);
}

}  // namespace

platform::FileTime toFileTime(double milliseconds) {
  const double seconds = std::floor(milliseconds / 1000);
  return {static_cast<int64_t>(seconds), static_cast<uint32_t>(std::max(milliseconds - seconds * 1000, 0.0) * 1e6)};
}

Sources::Sources(const Napi::Value& list) {
  const FileInputs files;
  slots_ = asVector(list, [&](const Napi::Value& value) {
    const Napi::Object source = asObject(value);
    auto slot = std::make_unique<Slot>();
    slot->isStream = asBool(source.Get("isStream"));
    if (auto path = asOptional(source.Get("path"), asText)) slot->input = files.make(std::move(*path));
    return slot;
  });
}

void Sources::attach(ByteView bytes) { slots_.at(0)->input = std::make_unique<MemoryInput>(bytes); }

void Sources::attach(Job& job) {
  for (uint32_t i = 0; i < slots_.size(); ++i) {
    if (!slots_[i]->input) slots_[i]->input = slots_[i]->isStream ? makeJsStream(job, i) : makeJsInput(job, i);
  }
}

Coder asCoder(const Napi::Value& value, const Sources& sources) {
  const Napi::Object object = asObject(value);
  Coder coder;
  coder.kind = asText(object.Get("kind"));
  if (coder.kind == "ranges") {
    coder.ranges = asVector(object.Get("ranges"), [&](const Napi::Value& item) {
      const Napi::Object range = asObject(item);
      return Extent{sources.at(asUint32(range.Get("source"))), asSize(range.Get("offset")),
                    asSize(range.Get("length"))};
    });
    return coder;
  }
  coder.inputs = asVector(object.Get("inputs"), [&](const Napi::Value& input) { return asCoder(input, sources); });
  coder.properties = asOptional(object.Get("properties"), asBytes).value_or(Bytes());
  coder.size = asOptional(object.Get("size"), asSize);
  return coder;
}

Limits asLimits(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  Limits limits;
  limits.memory = asSize(object.Get("memoryLimit"));
  limits.output = asSize(object.Get("maxOutputSize"));
  limits.entries = asSize(object.Get("maxEntries"));
  return limits;
}

Entry asEntry(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  Entry entry;
  entry.path = asText(object.Get("path"));
  entry.type = toEntryType(asUint32(object.Get("type")));
  entry.metadata.modified = asOptional(object.Get("mtimeMs"), asFileTime);
  entry.metadata.mode = asOptional(object.Get("mode"), asUint32);
  entry.metadata.attributes = asOptional(object.Get("attributes"), asUint32);
  entry.linkTarget = asOptional(object.Get("linkTarget"), asText).value_or("");
  return entry;
}

Destination asDestination(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  return {asText(object.Get("path")), asUint32(object.Get("strip")), asBool(object.Get("overwrite")),
          asBool(object.Get("inPlace")), static_cast<ExternalLinks>(asUint32(object.Get("externalLinks")))};
}

files::Patience asPatience(const Napi::Value& value) {
  const Napi::Object object = asObject(value);
  const auto time = [&](const char* name) { return std::chrono::milliseconds(asUint32(object.Get(name))); };
  return {time("forOwnFile"), asUint32(object.Get("retries")), time("retryDelay")};
}

Napi::Value fromEntry(Napi::Env env, const Entry& entry) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("path", fromText(env, paths::tidy(entry.path)));
  object.Set("type", static_cast<uint32_t>(entry.type));
  object.Set("size", fromSize(env, entry.size));
  if (const auto& time = entry.metadata.modified) {
    object.Set("mtimeMs", static_cast<double>(time->seconds) * 1000 + time->nanoseconds / 1e6);
  }
  if (entry.metadata.mode) object.Set("mode", *entry.metadata.mode);
  if (entry.type == EntryType::kSymlink) object.Set("linkTarget", fromText(env, entry.linkTarget));
  if (entry.type == EntryType::kHardlink) object.Set("linkTarget", fromText(env, paths::tidy(entry.linkTarget)));
  return object;
}

}  // namespace inno::binding
