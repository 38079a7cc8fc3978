#include <algorithm>
#include <cmath>
#include <memory>

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "files/operations.h"
#include "files/windows_names.h"

namespace inno::binding {
namespace {

using namespace platform;
using Info = Napi::CallbackInfo;
using HeldLock = std::unique_ptr<FileLock>;

constexpr napi_type_tag kLockTag = {0x696e6e6f2d6c6f63, 0x6b2d68616e646c65};

// Facts cross as rows of numbers: an object for each of 50,000 files would cost more than examining them.
// lib/files/operations.ts reads the rows.
class FactsTable {
 public:
  void add(const std::optional<FileStatus>& found) {
    const FileStatus status = found.value_or(FileStatus());
    const FileTime time = status.modified;
    numbers_.insert(numbers_.end(), {found ? static_cast<double>(status.kind) : -1, static_cast<double>(status.size),
                                     static_cast<double>(time.seconds) * 1e3 + time.nanoseconds / 1e6,
                                     static_cast<double>(status.attributes), static_cast<double>(status.mode),
                                     static_cast<double>(status.device)});
  }

  Napi::Value toJs(Napi::Env env) const {
    Napi::Float64Array array = Napi::Float64Array::New(env, numbers_.size());
    std::copy(numbers_.begin(), numbers_.end(), array.Data());
    return array;
  }

 private:
  std::vector<double> numbers_;
};

std::string textAt(const Napi::Object& object, const char* name) {
  return asOptional(object.Get(name), asText).value_or("");
}

FileTime asExactTime(const Napi::Value& value) {
  const Napi::Object time = asObject(value);
  const double seconds = asNumber(time.Get("seconds"));
  const uint32_t nanoseconds = asUint32(time.Get("nanoseconds"));
  if (std::isnan(seconds) || std::abs(seconds) >= 0x1p53 || nanoseconds >= 1'000'000'000) {
    throw Napi::TypeError::New(value.Env(), "Expected a time");
  }
  return {static_cast<int64_t>(seconds), nanoseconds};
}

files::Change asChange(const Napi::Value& value) {
  const Napi::Object change = asObject(value);
  const uint32_t kind = asUint32(change.Get("kind"));
  if (kind > static_cast<uint32_t>(files::Change::Kind::kMakeNewDirectory)) {
    throw Napi::TypeError::New(value.Env(), "Expected a kind of change");
  }
  return {static_cast<files::Change::Kind>(kind),
          asText(change.Get("path")),
          textAt(change, "from"),
          textAt(change, "aside"),
          asOptional(change.Get("mode"), asUint32),
          asOptional(change.Get("modified"), asExactTime).value_or(FileTime())};
}

files::Copy asCopy(const Napi::Value& value) {
  const Napi::Object copy = asObject(value);
  return {asText(copy.Get("from")), asText(copy.Get("to")), asBool(copy.Get("isLink")),
          asOptional(copy.Get("withStreams"), asBool).value_or(false),
          asOptional(copy.Get("keepsMode"), asBool).value_or(false)};
}

Napi::Value examineItem(const Info& info) {
  FactsTable table;
  table.add(statusOf(asText(info[0]), asBool(info[1]) ? Links::kFollow : Links::kDoNotFollow));
  return table.toJs(info.Env());
}

Napi::Value listItems(const Info& info) {
  const files::ListOptions options{asBool(info[1]), asBool(info[2])};
  return startJob(info.Env(), [directory = asText(info[0]), options](Job& job) -> Deferred {
    std::string names;
    FactsTable table;
    for (const DirectoryItem& item : files::listTree(job, directory, options)) {
      names.append(item.name).push_back('\0');
      table.add(item.status);
    }
    return [names = std::move(names), table = std::move(table)](Napi::Env env) {
      Napi::Object listing = Napi::Object::New(env);
      listing.Set("names", fromText(env, names));
      listing.Set("facts", table.toJs(env));
      return listing;
    };
  });
}

Napi::Value changeItems(const Info& info) {
  return inBackground(info.Env(), [changes = asVector(info[0], asChange)](Job& job) {
    for (const files::Change& change : changes) {
      job.throwIfCancelled();
      files::apply(change);
    }
  });
}

Napi::Value copyItems(const Info& info) {
  return inBackground(info.Env(), [copies = asVector(info[0], asCopy), threads = asUint32(info[1])](Job& job) {
    files::copyFiles(job, copies, threads);
  });
}

Napi::Value writeItem(const Info& info) {
  const Napi::Object rights = asObject(info[2]);
  const bool heedsUmask = asOptional(rights.Get("heedsUmask"), asBool).value_or(false);
  const Metadata metadata{{}, asOptional(rights.Get("mode"), asUint32), {}, !heedsUmask};
  std::optional<Owner> owner;
  if (const auto user = asOptional(rights.Get("uid"), asUint32)) owner = {*user, asUint32(rights.Get("gid"))};
  return inBackground(info.Env(), [path = asText(info[0]), bytes = asBytes(info[1]), metadata, owner](Job&) {
    files::writeFile(path, bytes, metadata, owner);
  });
}

// Calls a function under a guard, which passes on to the jobs that it starts.
Napi::Value guardLinks(const Info& info) {
  const std::vector<std::string> texts = asVector(info[0], asText);
  if (texts.size() % 2 != 0 || !info[1].IsFunction())
    throw Napi::TypeError::New(info.Env(), "Expected pairs and a function");
  auto admitted = std::make_shared<AdmittedLinks>();
  for (size_t index = 0; index < texts.size(); index += 2) admitted->emplace(texts[index], texts[index + 1]);
  const LinkGuard guard(std::move(admitted));
  return info[1].As<Napi::Function>().Call({});
}

Napi::Value flushItems(const Info& info) {
  return inBackground(info.Env(), [volume = asText(info[0]), paths = asVector(info[1], asText)](Job& job) {
    files::flushItems(job, volume, paths);
  });
}

Napi::Value findItemsInUse(const Info& info) {
  const auto isHeld = asBool(info[1]) ? isImmovable : isInUse;
  return startJob(info.Env(), [paths = asVector(info[0], asText), isHeld](Job& job) -> Deferred {
    std::vector<uint64_t> inUse;
    for (size_t index = 0; index < paths.size(); ++index) {
      job.throwIfCancelled();
      if (isHeld(paths[index])) inUse.push_back(index);
    }
    return [inUse](Napi::Env env) { return fromVector(env, inUse, fromSize); };
  });
}

// The finalizer frees the lock of a Worker that is terminated while holding it.
Napi::Value tryLockFile(const Info& info) {
  HeldLock lock = FileLock::tryAcquire(asText(info[0]));
  if (!lock) return info.Env().Undefined();
  return ownedByJs(info.Env(), std::move(lock), kLockTag);
}

Napi::Value unlockFile(const Info& info) {
  asOwnedByJs<HeldLock>(info[0], kLockTag).reset();
  return info.Env().Undefined();
}

}  // namespace

void exportFiles(Napi::Object exports) {
  exportFunction(exports, "examineItem", examineItem);
  exportFunction(exports, "listItems", listItems);
  exportFunction(exports, "changeItems", changeItems);
  exportFunction(exports, "copyItems", copyItems);
  exportFunction(exports, "writeItem", writeItem);
  exportFunction(exports, "guardLinks", guardLinks);
  exportFunction(exports, "readItemLink",
                 [](const Info& info) -> Napi::Value { return fromText(info.Env(), readLink(asText(info[0]))); });
  exportFunction(exports, "flushItems", flushItems);
  exportFunction(exports, "findItemsInUse", findItemsInUse);
  exportFunction(exports, "tryLockFile", tryLockFile);
  exportFunction(exports, "unlockFile", unlockFile);
  exportFunction(exports, "setItemAttributes", [](const Info& info) {
    setAttributes(asText(info[0]), asUint32(info[1]));
    return info.Env().Undefined();
  });
  exportFunction(exports, "checkFolderWritable", [](const Info& info) {
    checkWritable(asText(info[0]));
    return info.Env().Undefined();
  });
  exportFunction(exports, "whyWindowsRefuses", [](const Info& info) {
    const char* reason = files::whyWindowsRefuses(asText(info[0]));
    return reason != nullptr ? fromText(info.Env(), reason) : info.Env().Undefined();
  });
#ifdef _WIN32
  exportFunction(exports, "setItemCompressed", [](const Info& info) {
    return inBackground(info.Env(), [path = asText(info[0]), on = asBool(info[1])](Job&) { setCompressed(path, on); });
  });
#endif
}

}  // namespace inno::binding
