// The file in which each finished point is stored at once, under the fingerprint of all that it
// depends on. It is only ever appended to, and each line carries a checksum, so a kill or a full
// disk costs at most the line being written.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/request/digest.hpp"

namespace qroof::pipeline {

using namespace request;

class Journal {
 public:
  /// Where a record is in the file.
  struct Slot {
    std::int64_t offset = 0;
    std::size_t size = 0;  ///< 0 for none
  };
  enum class Access { read, write };

  /// A temporary file without a name.
  Journal();
  /// To write, it is made if need be and locked; an InputError says if another run holds it.
  Journal(const std::filesystem::path& file, Access access);
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// False on a file system that has no locks.
  [[nodiscard]] bool locked() const { return locked_; }
  /// The record of an earlier run, unless the point failed.
  [[nodiscard]] Slot find(const Digest& key) const;
  /// For one thread at a time. Throws a ComputeError if it cannot write.
  Slot append(const Digest& key, bool failed, const std::string& record);
  [[nodiscard]] std::string read(const Slot& slot) const;
  /// Makes what was appended survive a power cut too.
  void sync() const;

 private:
  void lock();
  void scan();
  void write(std::string_view text);
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path file_;
  int descriptor_ = -1;
  bool locked_ = false;
  std::int64_t size_ = 0;
  bool ends_inside_line_ = false;
  std::vector<std::pair<Digest, Slot>> earlier_;  ///< sorted by key
};

}  // namespace qroof::pipeline
