#include "binding/convert.h"

#include <new>
#include <system_error>

#include "core/error.h"
#include "core/text.h"

namespace inno::binding {
namespace {

void expect(bool holds, const Napi::Value& value, const char* message) {
  if (!holds) throw Napi::TypeError::New(value.Env(), message);
}

Napi::Error toJsError(Napi::Env env, const Error& error) {
  Napi::Error result = Napi::Error::New(env);
  result.Set("message", fromText(env, error.message));
  result.Set("fromAddon", true);
  result.Set("code", fromText(env, error.code));
  if (!error.path.empty()) result.Set("path", fromText(env, error.path));
  if (error.osCode) result.Set("osCode", fromSize(env, *error.osCode));
  if (!error.limit.empty()) result.Set("limit", fromText(env, error.limit));
  return result;
}

}  // namespace

std::u16string asUtf16(const Napi::Value& value) {
  expect(value.IsString(), value, "Expected a string");
  return value.As<Napi::String>().Utf16Value();
}

std::string asText(const Napi::Value& value) { return toUtf8(asUtf16(value)); }

bool asBool(const Napi::Value& value) {
  expect(value.IsBoolean(), value, "Expected a boolean");
  return value.As<Napi::Boolean>().Value();
}

double asNumber(const Napi::Value& value) {
  expect(value.IsNumber(), value, "Expected a number");
  return value.As<Napi::Number>().DoubleValue();
}

uint64_t asSize(const Napi::Value& value) {
  const double number = asNumber(value);
  expect(number >= 0 && number < 0x1p53, value, "Expected a size");
  return static_cast<uint64_t>(number);
}

uint32_t asUint32(const Napi::Value& value) {
  const uint64_t number = asSize(value);
  expect(number <= UINT32_MAX, value, "Expected a 32-bit number");
  return static_cast<uint32_t>(number);
}

Napi::Object asObject(const Napi::Value& value) {
  expect(value.IsObject(), value, "Expected an object");
  return value.As<Napi::Object>();
}

MutableBytes asView(const Napi::Value& value) {
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;
  const napi_status status = napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  expect(status == napi_ok && type == napi_uint8_array, value, "Expected a Uint8Array");
  return {static_cast<uint8_t*>(data), length};
}

Bytes asBytes(const Napi::Value& value) {
  const ByteView view = asView(value);
  return {view.begin(), view.end()};
}

Napi::String fromText(Napi::Env env, std::string_view text) { return Napi::String::New(env, toUtf16(text)); }

Napi::Number fromSize(Napi::Env env, uint64_t size) { return Napi::Number::New(env, static_cast<double>(size)); }

Napi::Value fromBytes(Napi::Env env, ByteView bytes) {
  if (bytes.empty()) return Napi::Buffer<uint8_t>::New(env, 0);
  return Napi::Buffer<uint8_t>::Copy(env, bytes.data(), bytes.size());
}

void exportFunction(Napi::Object exports, const char* name, Napi::Value (*function)(const Napi::CallbackInfo&)) {
  const auto guarded = [function](const Napi::CallbackInfo& info) -> Napi::Value {
    try {
      return function(info);
    } catch (const Napi::Error&) {
      throw;
    } catch (const Error& error) {
      throw toJsError(info.Env(), error);
    } catch (const std::system_error& error) {
      throw toJsError(info.Env(), Error("EAGAIN", std::string("Cannot start a thread: ") + error.what()));
    } catch (const std::bad_alloc&) {
      throw toJsError(info.Env(), Error("ENOMEM", "Out of memory"));
    } catch (const std::exception& error) {
      throw toJsError(info.Env(), Error("EINVAL", error.what()));
    }
  };
  exports.Set(name, Napi::Function::New(exports.Env(), guarded, name));
}

}  // namespace inno::binding
