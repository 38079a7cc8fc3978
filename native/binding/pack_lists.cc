#include "binding/pack_lists.h"

#include <algorithm>

#include "archive/pack/survey.h"
#include "binding/job.h"
#include "core/text.h"

namespace inno::binding {
namespace {

class FoundTable {
 public:
  void add(size_t folder, const pack::FoundItem& item) {
    const bool hasValidName = addText(item.name);
    const bool hasValidTarget = addText(item.linkTarget);
    const platform::FileStatus& status = item.status;
    rows_.insert(rows_.end(),
                 {static_cast<double>(folder), static_cast<double>(status.kind), static_cast<double>(status.size),
                  static_cast<double>(status.modified.seconds), static_cast<double>(status.modified.nanoseconds),
                  static_cast<double>(status.mode), static_cast<double>(status.attributes),
                  static_cast<double>(pack::stampOf(status)), hasValidName && hasValidTarget ? 1.0 : 0.0});
  }

  Napi::Value operator()(Napi::Env env) const {
    Napi::Float64Array rows = Napi::Float64Array::New(env, rows_.size());
    std::copy(rows_.begin(), rows_.end(), rows.Data());
    Napi::Object table = Napi::Object::New(env);
    table.Set("texts", Napi::String::New(env, texts_));
    table.Set("rows", rows);
    return table;
  }

 private:
  // False if JS sees another text than the file system has.
  bool addText(const std::string& text) {
    const std::u16string converted = toUtf16(text);
    texts_.append(converted).push_back(u'\0');
    return toUtf8(converted) == text;
  }

  std::u16string texts_;
  std::vector<double> rows_;
};

Napi::Value listSourceFolders(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [folders = asUtf16(info[0]), threads = asUint32(info[1])](Job& job) -> Deferred {
    FoundTable table;
    const auto found = pack::listFolders(job, splitTexts(folders), threads);
    for (size_t folder = 0; folder < found.size(); ++folder) {
      for (const pack::FoundItem& item : found[folder]) table.add(folder, item);
    }
    return table;
  });
}

Napi::Value examineSourcePaths(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [paths = asUtf16(info[0])](Job& job) -> Deferred {
    FoundTable table;
    for (const pack::FoundItem& item : pack::examineSources(job, splitTexts(paths))) table.add(0, item);
    return table;
  });
}

Napi::Value identifySourceFiles(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [list = PieceList(info[0]), threads = asUint32(info[1])](Job& job) -> Deferred {
    std::vector<pack::SourceFile> files;
    for (pack::Piece& piece : list.pieces()) {
      if (piece.file) files.push_back(std::move(*piece.file));
    }
    return [kinds = pack::identifyPrograms(job, files, threads)](Napi::Env env) {
      return fromBytes(env, {reinterpret_cast<const uint8_t*>(kinds.data()), kinds.size()});
    };
  });
}

Napi::Value arrangeEntryPaths(const Napi::CallbackInfo& info) {
  return startJob(info.Env(), [paths = asUtf16(info[0]), targets = asUtf16(info[1])](Job& job) -> Deferred {
    return [found = pack::arrangeEntries(job, splitTexts(paths), splitTexts(targets))](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("order", fromWords(env, found.order));
      result.Set("externalLinks", fromWords(env, found.externalLinks));
      return result;
    };
  });
}

}  // namespace

std::vector<std::string> splitTexts(std::u16string_view list) {
  std::vector<std::string> texts;
  for (size_t start = 0, end = 0; (end = list.find(u'\0', start)) != std::u16string_view::npos; start = end + 1) {
    texts.push_back(toUtf8(list.substr(start, end - start)));
  }
  return texts;
}

Napi::Value fromWords(Napi::Env env, const std::vector<uint32_t>& words) {
  Napi::Uint32Array array = Napi::Uint32Array::New(env, words.size());
  std::copy(words.begin(), words.end(), array.Data());
  return array;
}

PieceList::PieceList(const Napi::Value& value)
    : paths_(asUtf16(asObject(value).Get("paths"))), rows_(asBytes(asObject(value).Get("rows"))) {}

std::vector<pack::Piece> PieceList::pieces() const {
  struct Row {
    double size;
    double countsAsProgress;
    double stamp;  // negative without a file
  };
  std::u16string_view rest = paths_;
  const auto nextPath = [&rest] {
    const std::u16string_view path = rest.substr(0, rest.find(u'\0'));
    rest.remove_prefix(std::min(rest.size(), path.size() + 1));
    return toUtf8(path);
  };
  auto root = std::make_shared<const std::string>();
  std::vector<pack::Piece> pieces(rows_.size() / sizeof(Row));
  for (size_t index = 0; index < pieces.size(); ++index) {
    const auto row = loadLittle<Row>(&rows_[index * sizeof(Row)]);
    pieces[index] = {static_cast<uint64_t>(row.size), {}, row.countsAsProgress != 0};
    if (row.stamp < 0) continue;
    if (std::string other = nextPath(); !other.empty()) root = std::make_shared<const std::string>(std::move(other));
    pieces[index].file = {root, nextPath(), static_cast<uint64_t>(row.stamp)};
  }
  return pieces;
}

void exportSurvey(Napi::Object exports) {
  exportFunction(exports, "listSourceFolders", listSourceFolders);
  exportFunction(exports, "examineSourcePaths", examineSourcePaths);
  exportFunction(exports, "identifySourceFiles", identifySourceFiles);
  exportFunction(exports, "identifySourceBytes", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return fromSize(info.Env(), static_cast<uint64_t>(pack::identifyProgram(asView(info[0]))));
  });
  exportFunction(exports, "arrangeEntryPaths", arrangeEntryPaths);
}

}  // namespace inno::binding
