#include "engine/request/relay.hpp"

#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "engine/core/base/cancellation.hpp"

namespace qroof::request {
namespace {

class Relay {
 public:
  explicit Relay(const Attend& attend) : attend_(attend) {}

  /// For any thread of the work. False stops it.
  bool note(const Progress& now) {
    if (now.cardinality > 0) {  // before that, there is no value to report
      const std::lock_guard lock(mutex_);
      unreported_ = now;
    }
    if (std::this_thread::get_id() == caller_) poll();
    return *go_on;
  }

  void run(std::function<void()> work, bool here, bool may_abandon) {
    using namespace std::chrono_literals;
    std::packaged_task<void()> task(std::move(work));
    std::future<void> pending = task.get_future();
    const auto ends_within = [&](auto time) {
      return pending.wait_for(time) == std::future_status::ready;
    };
    if (here) {
      task();
    } else {
      std::thread thread(std::move(task));
      while (!ends_within(50ms) && !(may_abandon && raised_)) poll();
      if (ends_within(1500ms)) {
        thread.join();
      } else {
        thread.detach();
      }
    }
    poll();
    if (raised_) std::rethrow_exception(raised_);
    pending.get();
  }

  const std::shared_ptr<GoOn> go_on = std::make_shared<GoOn>(true);

 private:
  void poll() {
    if (raised_) return;
    std::unique_lock lock(mutex_);
    const std::optional<Progress> now = std::exchange(unreported_, std::nullopt);
    lock.unlock();
    try {
      if (!attend_(*go_on ? now : std::nullopt)) *go_on = false;
    } catch (const std::exception&) {
      raised_ = std::current_exception();
      *go_on = false;
    }
  }

  const Attend& attend_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::optional<Progress> unreported_;
  std::exception_ptr raised_;
};

}  // namespace

Answer evaluate_attended(const Request& request, const Attend& attend, bool measure_is_function) {
  SolveOptions options = request.options;
  if (measure_is_function) options.threads = 1;
  // A thread inside a solve may wait long for the others, deaf to Ctrl-C, so the caller stays out
  // of any solve where that can happen. It runs the rest itself: a handover can outlast them.
  const bool quick = options.restarts == 1 && options.provers.empty() && !request.threshold &&
                     request.state.as_given && request.state.dimension <= 16;
  Relay relay(attend);
  options.on_progress = [&](const Progress& now) { return relay.note(now); };
  Answer answer;
  relay.run([&] { answer = evaluate(request, options); }, options.threads == 1 || quick, false);
  return answer;
}

void run_attended(std::function<void(const GoOn&)> work, const Attend& attend) {
  Relay relay(attend);
  const auto cancellable = [work = std::move(work), go_on = relay.go_on] {
    const Cancellation cancellation([&] { return !*go_on; });
    work(*go_on);
  };
  relay.run(cancellable, false, true);
}

}  // namespace qroof::request
