#include "binding/js_bytes.h"

#include "binding/convert.h"

namespace inno::binding {
namespace {

constexpr size_t kPieceSize = size_t{256} << 10;

// Enough requests under way that a busy event loop does not starve the decoder.
constexpr size_t kInputsAhead = 4;
constexpr size_t kOutputsAhead = 8;

class JsReader final : public Reader {
 public:
  JsReader(Job& job, uint32_t source, uint64_t offset, std::optional<uint64_t> length)
      : job_(job), source_(source), offset_(offset), unrequested_(length) {}

  ByteView next() override {
    while (!ended_ && requests_.size() < kInputsAhead && unrequested_ != 0) request();
    if (ended_ || requests_.empty()) return {};
    const auto [ticket, size] = requests_.front();
    requests_.pop_front();
    piece_ = job_.await(ticket);
    if (unrequested_ && piece_.size() != size) throwTruncated();
    ended_ = piece_.empty();
    return piece_;
  }

 private:
  void request() {
    const size_t size = atMost(unrequested_.value_or(kPieceSize), kPieceSize);
    const Job::Ticket ticket = job_.post([source = source_, offset = offset_, size](Napi::Env env) {
      Napi::Object request = Napi::Object::New(env);
      request.Set("kind", "input");
      request.Set("source", source);
      request.Set("offset", fromSize(env, offset));
      request.Set("length", fromSize(env, size));
      return request;
    });
    requests_.emplace_back(ticket, size);
    offset_ += size;
    if (unrequested_) *unrequested_ -= size;
  }

  Job& job_;
  const uint32_t source_;
  uint64_t offset_;
  std::optional<uint64_t> unrequested_;  // a stream has no length
  std::deque<std::pair<Job::Ticket, size_t>> requests_;
  Bytes piece_;
  bool ended_ = false;
};

class JsInput final : public Input {
 public:
  JsInput(Job& job, uint32_t source, bool isStream) : job_(job), source_(source), isStream_(isStream) {}

  ReaderPtr open(uint64_t offset, uint64_t length) override {
    return std::make_unique<JsReader>(job_, source_, offset, isStream_ ? std::nullopt : std::optional(length));
  }

 private:
  Job& job_;
  const uint32_t source_;
  const bool isStream_;
};

}  // namespace

std::unique_ptr<Input> makeJsInput(Job& job, uint32_t source) { return std::make_unique<JsInput>(job, source, false); }

ReaderPtr readFromJs(Job& job, uint32_t source, uint64_t length) {
  return std::make_unique<JsReader>(job, source, 0, length);
}

std::unique_ptr<Input> makeJsStream(Job& job, uint32_t source) { return std::make_unique<JsInput>(job, source, true); }

void sendToJs(Job& job, Reader& content) {
  struct Sent {
    Job::Ticket ticket;
    std::shared_ptr<Bytes> bytes;
  };
  std::deque<Sent> unanswered;
  for (ByteView piece = content.next(); !piece.empty(); piece = content.next()) {
    std::shared_ptr<Bytes> bytes;
    if (unanswered.size() < kOutputsAhead) {
      bytes = std::make_shared<Bytes>();
    } else {
      job.await(unanswered.front().ticket);
      bytes = std::move(unanswered.front().bytes);
      unanswered.pop_front();
    }
    bytes->assign(piece.begin(), piece.end());
    const Job::Ticket ticket = job.post([bytes, total = job.progress().totalBytes](Napi::Env env) {
      Napi::Object request = Napi::Object::New(env);
      request.Set("kind", "output");
      request.Set("bytes", fromBytes(env, *bytes));
      if (total) request.Set("totalBytes", fromSize(env, *total));
      return request;
    });
    unanswered.push_back({ticket, std::move(bytes)});
  }
  for (const Sent& sent : unanswered) job.await(sent.ticket);
}

uint64_t fillJsBuffers(const Napi::Value& allocate, Reader& content, const Task& task) {
  const Napi::Env env = allocate.Env();
  if (!allocate.IsFunction()) throw Napi::TypeError::New(env, "Expected a function");
  Cursor cursor(content);
  while (!cursor.atEnd()) {
    const std::optional<uint64_t> total = task.progress().totalBytes;
    MutableBytes room = asView(allocate.As<Napi::Function>().Call({total ? fromSize(env, *total) : env.Undefined()}));
    while (!room.empty() && !cursor.atEnd()) {
      const ByteView piece = cursor.take(room.size());
      std::memcpy(room.data(), piece.data(), piece.size());
      room = room.subspan(piece.size());
    }
  }
  return cursor.position();
}

}  // namespace inno::binding
