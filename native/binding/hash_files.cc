#include <algorithm>

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "core/text.h"
#include "hash/file_pool.h"
#include "hash/tree_walk.h"

// Lists cross as one string with a NUL after each path, and results as flat buffers: a call into JS for each file
// would cost about as much as hashing it. lib/hash/binding.ts is the other half.
namespace inno::binding {
namespace {

constexpr hash::AlgorithmSet kAllAlgorithms = (1 << hash::kFileAlgorithms.size()) - 1;

hash::PoolOptions asPoolOptions(const Napi::Value& value) {
  const Napi::Object options = asObject(value);
  return {asOptional(options.Get("root"), asText).value_or(""), asUint32(options.Get("threads")),
          asBool(options.Get("reportTotalBytes"))};
}

Deferred toResult(hash::FileDigests results) {
  return [results = std::move(results)](Napi::Env env) -> Napi::Value {
    Napi::Float64Array sizes = Napi::Float64Array::New(env, results.sizes.size());
    std::ranges::transform(results.sizes, sizes.Data(), [](uint64_t size) { return static_cast<double>(size); });
    Napi::Object object = Napi::Object::New(env);
    object.Set("sizes", sizes);
    object.Set("md5", fromBytes(env, results.digests[0]));
    object.Set("sha1", fromBytes(env, results.digests[1]));
    object.Set("sha256", fromBytes(env, results.digests[2]));
    object.Set("sha512", fromBytes(env, results.digests[3]));
    return object;
  };
}

Deferred toListing(const std::vector<platform::DirectoryItem>& items) {
  std::u16string paths;
  Bytes kinds;
  for (const platform::DirectoryItem& item : items) {
    paths.append(toUtf16(item.name)).push_back(u'\0');
    kinds.push_back(static_cast<uint8_t>(item.status.kind));
  }
  return [paths = std::move(paths), kinds = std::move(kinds)](Napi::Env env) -> Napi::Value {
    Napi::Object object = Napi::Object::New(env);
    object.Set("paths", Napi::String::New(env, paths));
    object.Set("kinds", fromBytes(env, kinds));
    return object;
  };
}

Napi::Value hashFiles(const Napi::CallbackInfo& info) {
  const auto algorithms = static_cast<hash::AlgorithmSet>(asUint32(info[1]) & kAllAlgorithms);
  return startJob(info.Env(), [list = asUtf16(info[0]), algorithms, options = asPoolOptions(info[2])](Job& job) {
    const std::string paths = toUtf8(list);
    std::vector<hash::FileToHash> files;
    for (size_t start = 0, end = 0; (end = paths.find('\0', start)) != std::string::npos; start = end + 1) {
      files.push_back({std::string_view(paths).substr(start, end - start), algorithms});
    }
    return toResult(hash::hashFiles(job, files, options));
  });
}

// Posts the listing, and JS answers with the algorithms for each item. Paths stay here, so that a name which is not
// valid UTF-8 can still be opened.
Napi::Value hashTree(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [options = asPoolOptions(info[0])](Job& job) {
    const std::vector<platform::DirectoryItem> items = hash::walkTree(job, options.root, options.threads);
    const Bytes wanted = job.await(job.post(toListing(items)));
    std::vector<hash::FileToHash> files;
    for (size_t i = 0; i < std::min(items.size(), wanted.size()); ++i) {
      const auto algorithms = static_cast<hash::AlgorithmSet>(wanted[i] & kAllAlgorithms);
      if (algorithms != 0) files.push_back({items[i].name, algorithms});
    }
    return toResult(hash::hashFiles(job, files, options));
  });
}

}  // namespace

void exportHashFiles(Napi::Object exports) {
  exportFunction(exports, "hashFiles", hashFiles);
  exportFunction(exports, "hashTree", hashTree);
}

}  // namespace inno::binding
