// A forked child has one thread, so a lock that another thread held stays locked in it for ever.
#pragma once

namespace qroof {

/// While one lives, fork() on any other thread waits for it. Put one around all work under a lock
/// that the whole process shares, ours or a library's, and make it before that lock is taken.
class ForkBarrier {
 public:
  ForkBarrier();
  ~ForkBarrier();
  ForkBarrier(const ForkBarrier&) = delete;
  ForkBarrier& operator=(const ForkBarrier&) = delete;
};

}  // namespace qroof
