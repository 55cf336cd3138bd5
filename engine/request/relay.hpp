// Passes progress and Ctrl-C between long work, on any threads, and the one thread that may call
// Python or Octave.
#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "engine/request/request.hpp"

namespace qroof::request {

/// Called about twenty times a second on the caller's thread, with the progress if there is news.
/// Returning false stops the work. So does throwing, and the exception then reaches the caller.
using Attend = std::function<bool(const std::optional<Progress>&)>;

using GoOn = std::atomic<bool>;

/// With `measure_is_function`, the solve runs on the caller's thread alone.
Answer evaluate_attended(const Request& request, const Attend& attend, bool measure_is_function);

/// Runs `work` on a thread of its own, which is cancelled at a stop. If it does not heed that soon,
/// as a read from a pipe does not, it is left to end by itself: it must own all that it uses.
void run_attended(std::function<void(const GoOn&)> work, const Attend& attend);

}  // namespace qroof::request
