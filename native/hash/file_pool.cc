#include "hash/file_pool.h"

#include <algorithm>
#include <atomic>

#include "core/error.h"
#include "core/text.h"
#include "hash/digest.h"
#include "hash/file_queue.h"
#include "hash/sha512.h"
#include "platform/file.h"
#include "platform/memory.h"
#include "platform/tree_opener.h"

namespace inno::hash {
namespace {

// The first three of kFileAlgorithms share their blocks and padding, and advance in lanes. SHA-512 takes each read
// whole.
constexpr size_t kLaneAlgorithms = 3;
constexpr size_t kSha512Index = 3;
static_assert(kFileAlgorithms[kSha512Index] == HashAlgorithm::kSha512);

constexpr size_t kLaneReadSize = size_t{64} << 10;
constexpr size_t kLoneReadSize = size_t{256} << 10;
constexpr size_t kMostOpenFiles = 64;  // but each thread gets one

// Room for the padding. An odd number of cache lines also spreads the lanes over the cache's sets.
constexpr size_t kBufferGap = 3 * kBlockSize;

struct Pool {
  std::string fullPath(size_t index) const {
    const std::string_view path = files[index].path;
    return options.root.empty() ? std::string(path) : platform::pathBelow(options.root, path);
  }

  Task& task;
  std::span<const FileToHash> files;
  const PoolOptions& options;
  std::string base;  // a directory above all the files, or empty
  unsigned threads;
  FileQueue queue;
  FileDigests results;
};

// A file on its way through one lane.
struct Stream {
  uint8_t* buffer = nullptr;
  size_t index = 0;
  std::optional<platform::File> file;  // closed as soon as the end is in the buffer
  uint64_t expectedSize = 0;
  uint64_t bytesRead = 0;
  uint8_t* blocks = nullptr;  // the part of the buffer that is still to be hashed
  size_t blockCount = 0;
  std::array<State, kLaneAlgorithms> states{};
  std::optional<Sha512> sha512;
};

// One thread. It keeps a file in each lane, advances all to where the first runs dry, and refills that one.
class Worker {
 public:
  explicit Worker(Pool& pool)
      : pool_(pool),
        kernels_{Kernels(kFileAlgorithms[0]), Kernels(kFileAlgorithms[1]), Kernels(kFileAlgorithms[2])},
        streams_(laneCount()),
        readSize_(streams_.size() == 1 ? kLoneReadSize : kLaneReadSize),
        buffers_(streams_.size() * (readSize_ + kBufferGap)),
        opener_(pool.base) {
    for (size_t i = 0; i < streams_.size(); ++i) streams_[i].buffer = buffers_.data() + i * (readSize_ + kBufferGap);
  }

  void run() {
    for (fillLanes(); active_ > 0; fillLanes()) advance();
    reportProgress();
  }

 private:
  size_t laneCount() const {
    size_t lanes = 1;
    for (size_t algorithm = 0; algorithm < kLaneAlgorithms; ++algorithm) {
      if (!pool_.results.digests[algorithm].empty()) lanes = std::max(lanes, kernels_[algorithm].width());
    }
    return std::min(lanes, pool_.files.size());
  }

  void fillLanes() {
    pool_.task.throwIfCancelled();
    if (onHuge_ && active_ > 0) return;
    if (std::exchange(onHuge_, false)) pool_.queue.finishHuge();
    while (active_ < streams_.size() && !onHuge_) {
      if (!takeFile()) return;
    }
  }

  // False if there is nothing more for this thread at present.
  bool takeFile() {
    FileQueue& queue = pool_.queue;
    if (!batch_.empty()) {
      const size_t index = batch_.next++;
      Stream& stream = open(index);
      if (stream.expectedSize < readSize_ || pool_.files.size() == 1) {
        start(stream);
      } else {
        stream.file.reset();
        queue.putBack(index, stream.expectedSize);
      }
      if (batch_.empty()) queue.finishBatch();
      return true;
    }
    std::optional<size_t> index = queue.takeHuge();
    onHuge_ = index.has_value();
    if (!index) {
      batch_ = queue.takeBatch();
      if (!batch_.empty()) {
        reportProgress(batch_.next);
        return true;
      }
      index = takeLarge();
      if (!index) return false;
    }
    reportProgress(index);
    start(open(*index));
    return true;
  }

  std::optional<size_t> takeLarge() {
    size_t openFiles = 0;
    uint64_t heldBytes = 0;
    for (const Stream& stream : std::span(streams_).first(active_)) {
      openFiles += stream.file ? 1 : 0;
      heldBytes +=
          stream.blockCount * kBlockSize + stream.expectedSize - std::min(stream.expectedSize, stream.bytesRead);
    }
    if (openFiles >= std::max<size_t>(1, kMostOpenFiles / pool_.threads)) return std::nullopt;
    return pool_.queue.takeLarge(heldBytes);
  }

  // Uses the first free lane, which stays free until start().
  Stream& open(size_t index) {
    pool_.task.throwIfCancelled();
    Stream& stream = streams_[active_];
    const std::string_view path = pool_.files[index].path;
    stream.file = pool_.options.root.empty() ? opener_.openAbsolute(std::string(path)) : opener_.openRelative(path);
    const platform::FileStatus status = stream.file->status();
    if (status.kind != platform::FileKind::kFile) {
      const bool directory = status.kind == platform::FileKind::kDirectory;
      const std::string fullPath = pool_.fullPath(index);
      throw Error(
          directory ? "EISDIR" : "EINVAL",
          "Cannot hash " + inQuotes(fullPath) + (directory ? ": it is a directory" : ": it is not a regular file"),
          fullPath);
    }
    stream.index = index;
    stream.expectedSize = status.size;
    return stream;
  }

  void start(Stream& stream) {
    stream.bytesRead = 0;
    for (size_t algorithm = 0; algorithm < kLaneAlgorithms; ++algorithm) {
      stream.states[algorithm] = initialState(kFileAlgorithms[algorithm]);
    }
    if (contains(pool_.files[stream.index].algorithms, kSha512Index)) stream.sha512.emplace();
    read(stream);
    ++active_;
  }

  // A short read that ends at the expected size saves asking again. Files that grow, or misstate their size as those
  // in /proc do, are read to their true end.
  void read(Stream& stream) {
    size_t filled = 0;
    while (stream.file && filled < readSize_) {
      const size_t count = stream.file->readAt(stream.bytesRead, {stream.buffer + filled, readSize_ - filled});
      filled += count;
      stream.bytesRead += count;
      if (count == 0 || (filled < readSize_ && stream.bytesRead == stream.expectedSize)) stream.file.reset();
    }
    if (stream.sha512) stream.sha512->update({stream.buffer, filled});
    unreportedBytes_ += filled;
    if (stream.file) {
      reportProgress();
    } else {
      filled += writePadding(stream.buffer + filled, stream.bytesRead);
    }
    stream.blocks = stream.buffer;
    stream.blockCount = filled / kBlockSize;
  }

  void advance() {
    size_t count = SIZE_MAX;
    for (size_t i = 0; i < active_; ++i) count = std::min(count, streams_[i].blockCount);
    for (size_t algorithm = 0; algorithm < kLaneAlgorithms; ++algorithm) {
      if (!pool_.results.digests[algorithm].empty()) compress(algorithm, count);
    }
    for (size_t i = active_; i-- > 0;) {
      Stream& stream = streams_[i];
      stream.blocks += count * kBlockSize;
      stream.blockCount -= count;
      if (stream.blockCount > 0) continue;
      if (stream.file) {
        read(stream);
      } else {
        finish(stream);
        if (i != --active_) std::swap(stream, streams_[active_]);
      }
    }
  }

  void compress(size_t algorithm, size_t count) {
    std::array<Lane, kMostLanes> lanes{};
    size_t used = 0;
    for (Stream& stream : std::span(streams_).first(active_)) {
      if (!contains(pool_.files[stream.index].algorithms, algorithm)) continue;
      // The algorithms share the padded buffer, but not the byte order of the length at its end.
      if (!stream.file && stream.blockCount == count) {
        writeLength(kFileAlgorithms[algorithm], stream.blocks + count * kBlockSize, stream.bytesRead);
      }
      lanes[used++] = {&stream.states[algorithm], stream.blocks};
    }
    kernels_[algorithm].compress(std::span(lanes).first(used), count);
  }

  void finish(Stream& stream) {
    pool_.results.sizes[stream.index] = stream.bytesRead;
    for (size_t algorithm = 0; algorithm < kLaneAlgorithms; ++algorithm) {
      if (!contains(pool_.files[stream.index].algorithms, algorithm)) continue;
      const size_t offset = stream.index * digestSize(kFileAlgorithms[algorithm]);
      writeDigest(kFileAlgorithms[algorithm], stream.states[algorithm], &pool_.results.digests[algorithm][offset]);
    }
    if (stream.sha512) {
      std::ranges::copy(stream.sha512->finish(),
                        &pool_.results.digests[kSha512Index][stream.index * kSha512DigestSize]);
      stream.sha512.reset();
    }
  }

  // Not for every small file: the threads would contend for the task.
  void reportProgress(std::optional<size_t> currentFile = {}) {
    pool_.task.addProgress(std::exchange(unreportedBytes_, 0));
    if (currentFile) pool_.task.setCurrentPath(pool_.files[*currentFile].path);
  }

  Pool& pool_;
  const std::array<Kernels, kLaneAlgorithms> kernels_;
  std::vector<Stream> streams_;  // the first `active_` are in use
  size_t active_ = 0;
  const size_t readSize_;
  platform::Pages buffers_;
  platform::TreeOpener opener_;
  FileQueue::Batch batch_;
  bool onHuge_ = false;
  uint64_t unreportedBytes_ = 0;
};

std::string commonDirectory(std::span<const FileToHash> files) {
  if (files.size() < 2) return {};
  std::string_view common = files[0].path;
  for (const FileToHash& file : files) {
    if (file.path.starts_with(common)) continue;
    common = common.substr(0, std::ranges::mismatch(common, file.path).in1 - common.begin());
  }
  return std::string(common.substr(0, common.rfind('/') + 1));
}

uint64_t totalSize(const Pool& pool) {
  const platform::Links links = pool.options.root.empty() ? platform::Links::kFollow : platform::Links::kDoNotFollow;
  std::atomic<size_t> next = 0;
  std::atomic<uint64_t> total = 0;
  runParallel(pool.task, pool.threads, [&] {
    for (size_t index = next++; index < pool.files.size(); index = next++) {
      pool.task.throwIfCancelled();
      if (const auto status = platform::statusOf(pool.fullPath(index), links)) total += status->size;
    }
  });
  return total;
}

}  // namespace

FileDigests hashFiles(Task& task, std::span<const FileToHash> files, const PoolOptions& options) {
  const auto threads = static_cast<unsigned>(std::max<size_t>(1, std::min<size_t>(files.size(), options.threads)));
  Pool pool{task,    files,
            options, options.root.empty() ? commonDirectory(files) : options.root,
            threads, FileQueue(task, files.size(), threads),
            {}};
  pool.results.sizes.resize(files.size());
  AlgorithmSet wanted = 0;
  for (const FileToHash& file : files) wanted |= file.algorithms;
  for (size_t algorithm = 0; algorithm < kLaneAlgorithms; ++algorithm) {
    if (contains(wanted, algorithm))
      pool.results.digests[algorithm].resize(files.size() * digestSize(kFileAlgorithms[algorithm]));
  }
  if (contains(wanted, kSha512Index)) pool.results.digests[kSha512Index].resize(files.size() * kSha512DigestSize);
  if (options.reportTotalBytes) task.setTotalBytes(totalSize(pool));
  if (!files.empty()) runParallel(task, threads, [&] { Worker(pool).run(); });
  return std::move(pool.results);
}

}  // namespace inno::hash
