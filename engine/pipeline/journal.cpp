#include "engine/pipeline/journal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <fstream>
#include <system_error>
#include <thread>

#include "engine/core/base/errors.hpp"
#include "engine/pipeline/descriptors.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::string_view journal_header = R"({"format":"qroof-journal","version":1})";

// A line is {"check":"HEX","key":"HEX","failed":0,"result":RECORD}, with each part at a fixed
// place.
constexpr std::size_t hex_size = 32;
constexpr std::size_t checked_from = std::string_view(R"({"check":"",)").size() + hex_size;
constexpr std::size_t key_from = checked_from + std::string_view(R"("key":")").size();
constexpr std::size_t failed_at = key_from + hex_size + std::string_view(R"(","failed":)").size();
constexpr std::size_t record_from = failed_at + std::string_view(R"(0,"result":)").size();

std::string checksum_field(std::string_view rest) {
  return fmt::format(R"({{"check":"{}",)", hex(digest(rest)));
}

std::optional<Digest> finished_key(std::string_view line) {
  if (line.size() <= record_from || line[failed_at] != '0' ||
      !line.starts_with(checksum_field(line.substr(checked_from)))) {
    return std::nullopt;
  }
  Digest key{};
  const char* digits = line.data() + key_from;
  std::from_chars(digits, digits + hex_size / 2, key[0], 16);
  std::from_chars(digits + hex_size / 2, digits + hex_size, key[1], 16);
  return key;
}

}  // namespace

Journal::Journal() : file_("a temporary file"), descriptor_(open_temporary_file()) {}

Journal::Journal(const std::filesystem::path& file, Access access) : file_(file) {
  if (access == Access::read) {
    descriptor_ = above_standard_streams(open(file.c_str(), O_RDONLY | O_CLOEXEC));
    scan();
    return;
  }
  descriptor_ =
      above_standard_streams(open(file.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (descriptor_ < 0) {
    throw InputError(
        fmt::format("cannot open {}: {}", file.string(), std::generic_category().message(errno)));
  }
  try {
    lock();
    scan();
    if (size_ <= static_cast<std::int64_t>(journal_header.size())) {
      write((std::string(journal_header) + "\n").substr(static_cast<std::size_t>(size_)));
      ends_inside_line_ = false;
    }
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

Journal::~Journal() {
  if (descriptor_ >= 0) close(descriptor_);
}

void Journal::lock() {
  // The ranks of a run that was just killed may take a moment to go.
  for (int attempt = 0; attempt < 20; ++attempt) {
    locked_ = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    if (locked_ || errno != EWOULDBLOCK) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  throw InputError(fmt::format("another run is using {}; wait for it, or choose another folder",
                               file_.parent_path().string()));
}

void Journal::scan() {
  std::ifstream in(file_, std::ios::binary);
  for (std::string line; std::getline(in, line);) {
    ends_inside_line_ = in.eof();
    const bool header =
        ends_inside_line_ ? journal_header.starts_with(line) : line == journal_header;
    if (size_ == 0 && !header) {
      throw InputError(fmt::format("{} is no journal of version 1; choose another output folder",
                                   file_.string()));
    }
    if (const std::optional<Digest> key = finished_key(line)) {
      earlier_.emplace_back(*key, Slot{size_ + static_cast<std::int64_t>(record_from),
                                       line.size() - record_from - 1});
    }
    size_ += static_cast<std::int64_t>(line.size()) + (ends_inside_line_ ? 0 : 1);
  }
  if (in.bad()) fail("read");
  std::stable_sort(earlier_.begin(), earlier_.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
}

Journal::Slot Journal::find(const Digest& key) const {
  const auto found = std::partition_point(earlier_.begin(), earlier_.end(),
                                          [&](const auto& entry) { return entry.first < key; });
  return found != earlier_.end() && found->first == key ? found->second : Slot();
}

Journal::Slot Journal::append(const Digest& key, bool failed, const std::string& record) {
  const std::string rest =
      fmt::format(R"("key":"{}","failed":{:d},"result":{}}})", hex(key), failed, record);
  if (ends_inside_line_) write("\n");
  const Slot slot{size_ + static_cast<std::int64_t>(record_from), record.size()};
  ends_inside_line_ = true;
  write(checksum_field(rest) + rest + "\n");
  ends_inside_line_ = false;
  return slot;
}

void Journal::write(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail("write");
    size_ += written;
    text.remove_prefix(static_cast<std::size_t>(written));
  }
}

std::string Journal::read(const Slot& slot) const {
  std::string line(record_from + slot.size + 1, '\0');
  const auto start = slot.offset - static_cast<std::int64_t>(record_from);
  if (pread(descriptor_, line.data(), line.size(), start) < 0) fail("read");
  if (!line.starts_with(checksum_field(std::string_view(line).substr(checked_from)))) {
    throw ComputeError(file_.string() + " was changed by something else during the run");
  }
  return line.substr(record_from, slot.size);
}

void Journal::sync() const {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void Journal::fail(const char* action) const {
  throw ComputeError(fmt::format("cannot {} {}: {}", action, file_.string(),
                                 std::generic_category().message(errno)));
}

}  // namespace qroof::pipeline
