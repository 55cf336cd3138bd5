#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <qroof/formats/isolation.hpp>
#include <stdexcept>
#include <system_error>

namespace qroof::formats {
namespace {

/// 0 if unknown.
std::size_t address_space_in_use() {
  std::size_t pages = 0;
  if (std::FILE* status = std::fopen("/proc/self/statm", "re")) {
    if (std::fscanf(status, "%zu", &pages) != 1) pages = 0;
    std::fclose(status);
  }
  return pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

void lower_limit(decltype(RLIMIT_AS) resource, rlim_t value) {
  const rlimit limit{value, value};
  setrlimit(resource, &limit);  // fails only if the limit is lower already
}

[[noreturn]] void run_child(const std::function<void(std::FILE*)>& work, int pipe,
                            std::size_t max_bytes, unsigned max_seconds) noexcept {
  // What a dying library prints would only hide the parent's message.
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, max_seconds);
  if (const std::size_t in_use = address_space_in_use()) lower_limit(RLIMIT_AS, in_use + max_bytes);
  if (std::FILE* out = fdopen(pipe, "wb")) {
    work(out);
    std::fflush(out);
  }
  _exit(0);
}

std::runtime_error cannot_fork(int code) {
  return std::runtime_error{"cannot start a process to read the file: " +
                            std::generic_category().message(code)};
}

}  // namespace

IsolatedWriter::IsolatedWriter(const std::function<void(std::FILE*)>& work, std::size_t max_bytes,
                               unsigned max_seconds) {
  // A child that inherited another's end of a pipe would keep that pipe from closing.
  static std::mutex forking;
  const std::lock_guard lock(forking);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw cannot_fork(errno);
  output_ = fdopen(ends[0], "rb");
  const pid_t parent = getpid();
  child_ = output_ == nullptr ? -1 : fork();
  if (child_ == 0) {
    // The child ends with its parent, also if that was killed before this line.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(1);
    close(ends[0]);
    run_child(work, ends[1], max_bytes, max_seconds);
  }
  const int code = errno;
  close(ends[1]);
  if (child_ > 0) return;
  output_ == nullptr ? close(ends[0]) : std::fclose(output_);
  throw cannot_fork(code);
}

IsolatedWriter::~IsolatedWriter() {
  std::fclose(output_);
  if (waitpid(child_, nullptr, WNOHANG) != 0) return;
  kill(child_, SIGKILL);
  while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

bool IsolatedWriter::read(void* into, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    std::clearerr(output_);
    done += std::fread(static_cast<char*>(into) + done, 1, bytes - done, output_);
    if (done < bytes && (std::ferror(output_) == 0 || errno != EINTR)) return false;
  }
  return true;
}

}  // namespace qroof::formats
