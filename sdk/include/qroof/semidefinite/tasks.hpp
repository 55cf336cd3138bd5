#pragma once

#include <exception>
#include <mutex>
#include <qroof/host.hpp>

namespace qroof::inline sdk::semidefinite {

/// `parallel_for` for tasks that may run out of memory.
template <class Task>
void in_parallel(Index count, Task task) {
  std::mutex mutex;
  std::exception_ptr failure;
  parallel_for(count, [&](Index i) {
    try {
      task(i);
    } catch (...) {
      const std::lock_guard lock(mutex);
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace qroof::inline sdk::semidefinite
