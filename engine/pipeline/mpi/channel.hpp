// Messages between the ranks of a run. MPI stays behind this interface, in a module that only a
// run on several ranks loads.
#pragma once

#include <optional>
#include <string>

namespace qroof::pipeline {

/// For one thread at a time.
class Channel {
 public:
  struct Message {
    int sender = 0;
    std::string text;
  };

  virtual ~Channel() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void send(int receiver, const std::string& text) = 0;
  /// Does not wait: a waiting MPI spins on a core that could be solving.
  virtual std::optional<Message> poll() = 0;
};

/// The module's one symbol, `qroof_open_channel`. Null if this MPI cannot be used with threads.
using OpenChannel = Channel*();

}  // namespace qroof::pipeline
