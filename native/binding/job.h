#pragma once

#include <napi.h>

#include <deque>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <thread>

#include "core/bytes.h"
#include "core/task.h"

// The one way to work in the background. lib/core/job.ts is its other half.
namespace inno::binding {

// Plain data, and how to turn it into a JS value later, on the JS thread.
using Deferred = std::function<Napi::Value(Napi::Env)>;

enum class Teardown {
  kJoin,
  // For an OS call that cannot be interrupted. Cancelling settles the job at once, and exit does not wait for it.
  kAbandon,
};

// A Task with a thread of its own and a line to JS. It holds no JS memory: what crosses is copied.
class Job final : public Task {
 public:
  using Work = std::function<Deferred(Job&)>;
  using Ticket = uint32_t;

  // For the job's threads: sends a request to `onRequest`. Every ticket must be awaited, which bounds the queue.
  Ticket post(Deferred request);
  Bytes await(Ticket ticket);

  // For the job's threads, before a step that cannot be cancelled: JS reports the last progress and may still abort.
  void checkpoint() { await(post(nullptr)); }

 private:
  friend struct JobBinding;

  void run(const Work& work);
  void wakeJs();  // under the lock
  bool starved() const;
  void stop();

  uint32_t id_ = 0;
  Teardown teardown_ = Teardown::kJoin;
  std::thread thread_;

  // Under the lock.
  napi_threadsafe_function waker_ = nullptr;
  bool jsIsWaiting_ = false;
  Ticket lastTicket_ = 0;
  std::deque<std::pair<Ticket, Deferred>> requests_;
  std::map<Ticket, Bytes> answers_;
  std::set<Ticket> awaited_;
  bool finished_ = false;
  Deferred result_;
  std::exception_ptr failure_;
};

// Starts `work` and returns the handle for `runJob`. `work` captures plain data only. An empty result is `undefined`.
Napi::Value startJob(Napi::Env env, Job::Work work, Teardown teardown = Teardown::kJoin);

// A job without a result.
template <typename Work>
Napi::Value inBackground(Napi::Env env, Work work) {
  return startJob(env, [work = std::move(work)](Job& job) -> Deferred {
    work(job);
    return nullptr;
  });
}

}  // namespace inno::binding
