#include "binding/convert.h"
#include "binding/subjects.h"
#include "hash/hasher.h"

namespace inno::binding {
namespace {

constexpr napi_type_tag kHasherTag = {0x696E6E6F2D6E6174, 0x6976652D68617368};

std::unique_ptr<Hasher> hasherFor(const Napi::Value& value) {
  const uint32_t number = asUint32(value);
  if (number > static_cast<uint32_t>(HashAlgorithm::kSha512)) {
    throw Napi::TypeError::New(value.Env(), "Expected an algorithm");
  }
  return makeHasher(static_cast<HashAlgorithm>(number));
}

Hasher& asHasher(const Napi::Value& value) {
  const Napi::Object handle = asObject(value);
  void* hasher = nullptr;
  if (!handle.CheckTypeTag(&kHasherTag) || napi_unwrap(value.Env(), handle, &hasher) != napi_ok) {
    throw Napi::TypeError::New(value.Env(), "Expected a hasher");
  }
  return *static_cast<Hasher*>(hasher);
}

Napi::Value toHex(Napi::Env env, ByteView digest) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string hex(2 * digest.size(), '0');
  for (size_t i = 0; i < digest.size(); ++i) {
    hex[2 * i] = kDigits[digest[i] >> 4];
    hex[2 * i + 1] = kDigits[digest[i] & 15];
  }
  return Napi::String::New(env, hex);
}

Napi::Value hashBytes(const Napi::CallbackInfo& info) {
  const std::unique_ptr<Hasher> hasher = hasherFor(info[0]);
  hasher->update(asView(info[1]));
  return toHex(info.Env(), hasher->finish());
}

Napi::Value createHasher(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  std::unique_ptr<Hasher> hasher = hasherFor(info[0]);
  const Napi::Object handle = Napi::Object::New(env);
  handle.TypeTag(&kHasherTag);
  const auto destroy = [](napi_env, void* data, void*) { delete static_cast<Hasher*>(data); };
  NAPI_THROW_IF_FAILED(env, napi_wrap(env, handle, hasher.get(), destroy, nullptr, nullptr), {});
  std::ignore = hasher.release();
  return handle;
}

Napi::Value updateHasher(const Napi::CallbackInfo& info) {
  asHasher(info[0]).update(asView(info[1]));
  return {};
}

Napi::Value finishHasher(const Napi::CallbackInfo& info) { return toHex(info.Env(), asHasher(info[0]).finish()); }

Napi::Value continueCrc32(const Napi::CallbackInfo& info) {
  return fromSize(info.Env(), crc32(asView(info[0]), asUint32(info[1])));
}

}  // namespace

void exportHash(Napi::Object exports) {
  exportFunction(exports, "hashBytes", hashBytes);
  exportFunction(exports, "createHasher", createHasher);
  exportFunction(exports, "updateHasher", updateHasher);
  exportFunction(exports, "finishHasher", finishHasher);
  exportFunction(exports, "crc32", continueCrc32);
}

}  // namespace inno::binding
