#include "engine/core/base/fork_barrier.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

namespace qroof {
namespace {

std::mutex barrier_entrance;  // held by a fork, so that no new barrier starts
std::atomic<int> threads_with_barrier = 0;
thread_local int barriers_of_this_thread = 0;

/// A thread that forks behind its own barrier, as a reader may, has seen to the locks itself.
void before_fork() {
  if (barriers_of_this_thread > 0) return;
  barrier_entrance.lock();
  // The locks are held for moments, so longer work is past them. It may even wait for this thread.
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  while (threads_with_barrier > 0 && std::chrono::steady_clock::now() < give_up) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void after_fork() {
  if (barriers_of_this_thread == 0) barrier_entrance.unlock();
}

void after_fork_in_child() {
  threads_with_barrier = barriers_of_this_thread > 0 ? 1 : 0;
  after_fork();
}

[[maybe_unused]] const int fork_handlers =
    pthread_atfork(before_fork, after_fork, after_fork_in_child);

}  // namespace

ForkBarrier::ForkBarrier() {
  if (barriers_of_this_thread++ > 0) return;
  const std::lock_guard lock(barrier_entrance);
  ++threads_with_barrier;
}

ForkBarrier::~ForkBarrier() {
  if (--barriers_of_this_thread == 0) --threads_with_barrier;
}

}  // namespace qroof
