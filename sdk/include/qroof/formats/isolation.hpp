// Runs code that a damaged file could crash in a process of its own.
#pragma once

#include <cstddef>
#include <cstdio>
#include <functional>

namespace qroof::formats {

class IsolatedWriter {
 public:
  /// Calls `work` in a forked child, which may take that much more memory and processor time. It
  /// must need no lock that another thread could hold.
  IsolatedWriter(const std::function<void(std::FILE*)>& work, std::size_t max_bytes,
                 unsigned max_seconds);
  /// Ends the child if it still runs.
  ~IsolatedWriter();
  IsolatedWriter(const IsolatedWriter&) = delete;
  IsolatedWriter& operator=(const IsolatedWriter&) = delete;

  /// False if the child ended before it wrote that much.
  [[nodiscard]] bool read(void* into, std::size_t bytes);

 private:
  int child_ = 0;
  std::FILE* output_ = nullptr;
};

}  // namespace qroof::formats
