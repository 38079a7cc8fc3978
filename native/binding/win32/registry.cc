#include "system/win32/registry.h"

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "system/win32/registry_walk.h"

// Every function takes the key as its first three arguments: the root's index, the whole name, and the view.
namespace inno::binding {
namespace {

using win32::Key;

std::wstring asWide(const Napi::Value& value) {
  const std::u16string units = asUtf16(value);
  return {units.begin(), units.end()};
}

Napi::Value fromWide(Napi::Env env, std::wstring_view text) {
  return Napi::String::New(env, std::u16string(text.begin(), text.end()));
}

win32::KeyPath keyOf(const Napi::CallbackInfo& info) {
  return win32::KeyPath::from(asUint32(info[0]), asWide(info[1]), asUint32(info[2]) == 32);
}

Napi::Object fromValue(Napi::Env env, DWORD type, ByteView data) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("type", fromSize(env, type));
  result.Set("raw", fromBytes(env, data));
  return result;
}

Napi::Value readValue(const Napi::CallbackInfo& info) {
  const auto key = Key::open(keyOf(info), KEY_QUERY_VALUE);
  const auto value = key ? key->read(asWide(info[3])) : std::nullopt;
  return value ? fromValue(info.Env(), value->type, value->data) : info.Env().Undefined();
}

Napi::Value writeValue(const Napi::CallbackInfo& info) {
  Key::create(keyOf(info), KEY_SET_VALUE).write(asWide(info[3]), asUint32(info[4]), asView(info[5]));
  return {};
}

Napi::Value deleteValue(const Napi::CallbackInfo& info) {
  const auto key = Key::open(keyOf(info), KEY_SET_VALUE);
  return Napi::Boolean::New(info.Env(), key && key->removeValue(asWide(info[3])));
}

Napi::Value hasKey(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), Key::open(keyOf(info), KEY_QUERY_VALUE).has_value());
}

Napi::Value createKey(const Napi::CallbackInfo& info) {
  Key::create(keyOf(info), KEY_QUERY_VALUE);
  return {};
}

Napi::Value deleteKey(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), win32::deleteKey(keyOf(info), asBool(info[3])));
}

Napi::Value listKeys(const Napi::CallbackInfo& info) {
  const auto key = Key::open(keyOf(info), KEY_ENUMERATE_SUB_KEYS);
  return key ? fromVector(info.Env(), key->subkeys(), fromWide) : info.Env().Undefined();
}

Napi::Value listValues(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const auto key = Key::open(keyOf(info), KEY_QUERY_VALUE);
  if (!key) return env.Undefined();
  Napi::Array values = Napi::Array::New(env);
  uint32_t count = 0;
  key->forEachValue([&](std::wstring_view name, DWORD type, ByteView data) {
    const Napi::HandleScope scope(env);
    Napi::Object value = fromValue(env, type, data);
    value.Set("name", fromWide(env, name));
    values.Set(count++, value);
  });
  return values;
}

Napi::Value fromFailure(Napi::Env env, const Error& error) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("code", fromText(env, error.code));
  result.Set("message", fromText(env, error.message));
  result.Set("osCode", fromSize(env, error.osCode.value_or(0)));
  return result;
}

Napi::Value startWalk(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [path = keyOf(info), depth = asUint32(info[3])](Job& job) -> Deferred {
    // JS reads one batch while the next is gathered.
    std::optional<Job::Ticket> pending;
    win32::walkRegistry(job, path, depth, [&](win32::WalkBatch batch) {
      if (pending) job.await(*pending);
      pending = job.post([batch = std::move(batch)](Napi::Env env) {
        Napi::Object result = Napi::Object::New(env);
        result.Set("records", fromBytes(env, batch.records));
        result.Set("failures", fromVector(env, batch.failures, fromFailure));
        return result;
      });
    });
    if (pending) job.await(*pending);
    return nullptr;
  });
}

}  // namespace

void exportRegistry(Napi::Object exports) {
  exportFunction(exports, "readRegistryValue", readValue);
  exportFunction(exports, "writeRegistryValue", writeValue);
  exportFunction(exports, "deleteRegistryValue", deleteValue);
  exportFunction(exports, "hasRegistryKey", hasKey);
  exportFunction(exports, "createRegistryKey", createKey);
  exportFunction(exports, "deleteRegistryKey", deleteKey);
  exportFunction(exports, "listRegistryKeys", listKeys);
  exportFunction(exports, "listRegistryValues", listValues);
  exportFunction(exports, "startRegistryWalk", startWalk);
}

}  // namespace inno::binding
