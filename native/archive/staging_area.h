#pragma once

#include <exception>
#include <string>
#include <vector>

#include "core/task.h"
#include "files/operations.h"
#include "files/patient_move.h"

namespace inno {

// A private directory inside the destination, and the move of its tree into place. Until commit() has succeeded,
// destroying it leaves the destination as it was, or absent if it was.
class StagingArea {
 public:
  // With `inPlace`, entries go straight into the destination. That is for a new directory that the caller keeps private
  // and removes after a failure, as an installation does with its scratch folder.
  StagingArea(std::string destination, bool inPlace, files::Patience patience);
  StagingArea(const StagingArea&) = delete;
  StagingArea& operator=(const StagingArea&) = delete;
  ~StagingArea();

  // `path` is relative, and "" is the root.
  std::string stagedPath(std::string_view path) const;
  std::string finalPath(std::string_view path) const;

  // A free name beside the staged tree, which is never moved into place. It is empty when writing in place.
  std::string sparePath() const;

  // Decides every move and changes nothing. Throws EEXIST, EISDIR or ERR_UNSAFE_PATH where the trees do not merge.
  void prepare(bool overwrite);

  // Makes the moves, and takes them all back if one fails. `task` can cancel only a wait for a file in use.
  void commit(const Task& task);

  // After prepare(): whether the directory was there before, and so keeps its own mode.
  bool existed(std::string_view directory) const;

  // The path that the caller knows for a staged one. Any other stays as it is.
  std::string unstaged(const std::string& path) const;

 private:
  struct Move {
    enum class Kind {
      kFile,         // or a link, to a free name
      kReplacement,  // of a file or link
      kDirectory,    // with all in it, to a free name
      kEmptyTwin,    // of a directory that would not move, whose items follow one by one
    };

    std::string path;
    Kind kind;
  };

  struct MergedDirectory {
    std::string path;
    platform::FileTime modified;
  };

  void createDestination();
  void createRoot();
  void prepare(const std::string& directory, bool overwrite);
  std::string backupPath(size_t move) const;
  void makeMove(size_t index, const files::PatientMover& mover);
  void splitMove(size_t index);
  void undoMove(size_t index) const;
  void takeBack(const std::string& path, bool isDirectory) const;
  void rollBack(size_t moves, const std::exception& cause);
  void cleanUp() noexcept;

  const std::string destination_;
  const files::Patience patience_;
  std::string root_;                             // the private directory; empty when writing in place
  std::vector<std::string> createdDirectories_;  // the destination and its parents, outermost first
  std::vector<MergedDirectory> merged_;          // sorted once prepared
  std::vector<Move> moves_;
  bool committed_ = false;
  bool mustKeepRoot_ = false;  // a rollback has left old files there, and they exist nowhere else
};

}  // namespace inno
