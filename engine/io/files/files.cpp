#include "engine/io/files/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof {
namespace {

struct CloseFile {
  void operator()(std::FILE* stream) const { std::fclose(stream); }
};
using OpenFile = std::unique_ptr<std::FILE, CloseFile>;

InputError file_error(const std::filesystem::path& file, const char* action, int code) {
  return InputError{fmt::format("{}: cannot {} the file: {}", file.string(), action,
                                std::generic_category().message(code))};
}

bool write_and_flush(std::FILE* stream, std::string_view content) {
  return (content.empty() ||
          std::fwrite(content.data(), 1, content.size(), stream) == content.size()) &&
         std::fflush(stream) == 0;
}

bool write_durably(std::FILE* stream, std::string_view content) {
  return write_and_flush(stream, content) && fsync(fileno(stream)) == 0;
}

/// Makes the file `draft`, and returns 0 or the cause of failure. Where the file system allows, it
/// gets its name only when it is whole, so a process that is killed leaves nothing behind.
int write_draft(const std::filesystem::path& draft, std::string_view content) {
  const std::filesystem::path folder = draft.has_parent_path() ? draft.parent_path() : ".";
  if (const int nameless = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
      nameless >= 0) {
    const OpenFile stream(fdopen(nameless, "wb"));
    if (!stream) close(nameless);
    if (!stream || !write_durably(stream.get(), content)) return errno;
    const std::string link = fmt::format("/proc/self/fd/{}", nameless);
    if (linkat(AT_FDCWD, link.c_str(), AT_FDCWD, draft.c_str(), AT_SYMLINK_FOLLOW) == 0) return 0;
  }
  const OpenFile stream(std::fopen(draft.c_str(), "wbxe"));
  return stream && write_durably(stream.get(), content) ? 0 : errno;
}

}  // namespace

std::string format_bytes(std::size_t bytes) {
  constexpr std::array units{"bytes", "KiB", "MiB", "GiB", "TiB"};
  auto amount = static_cast<double>(bytes);
  std::size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < units.size(); ++unit) amount /= 1024;
  return fmt::format("{:.4g} {}", amount, units[unit]);
}

std::string read_whole_file(const std::filesystem::path& file, std::size_t max_bytes) {
  const OpenFile stream(std::fopen(file.c_str(), "rbe"));
  if (!stream) throw file_error(file, "read", errno);
  const auto check_size = [&](std::size_t size) {
    if (size <= max_bytes) return;
    throw InputError(fmt::format("{}: the file is too large: the limit is {}", file.string(),
                                 format_bytes(max_bytes)));
  };

  std::string content;
  std::error_code unknown_size;
  if (const auto size = std::filesystem::file_size(file, unknown_size); !unknown_size) {
    check_size(size);
    content.reserve(size);
  }
  std::array<char, 1 << 16> chunk;
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), stream.get())) {
    check_size(content.size() + count);
    if (count == chunk.size() && Cancellation::requested()) {
      throw Stopped("interrupted", file.string() + ": stopped while the file was read");
    }
    content.append(chunk.data(), count);
  }
  if (std::ferror(stream.get()) != 0) throw file_error(file, "read", errno);
  return content;
}

void write_file_atomically(const std::filesystem::path& file, std::string_view content) {
  namespace fs = std::filesystem;
  std::error_code error;
  // Renaming would replace a device or a pipe with a regular file.
  if (fs::is_other(fs::status(file, error))) {
    const OpenFile stream(std::fopen(file.c_str(), "wbe"));
    if (!stream || !write_and_flush(stream.get(), content)) throw file_error(file, "write", errno);
    return;
  }
  fs::path target = fs::canonical(file, error);  // a link keeps pointing at the file
  if (error) target = file;

  static std::atomic<unsigned> serial = 0;
  const fs::path draft = target.parent_path() / fmt::format(".qroof-{}-{}.tmp", getpid(), serial++);
  fs::remove(draft, error);  // left by a killed process that had our id
  int code = write_draft(draft, content);
  if (code == 0 && std::rename(draft.c_str(), target.c_str()) != 0) code = errno;
  if (code == 0) return;
  fs::remove(draft, error);
  throw file_error(file, "write", code);
}

}  // namespace qroof
