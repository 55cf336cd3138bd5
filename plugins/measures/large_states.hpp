// What a measure owes the user when a state is large: to stop when told, and to refuse in time.
#pragma once

#include <cstdio>
#include <qroof/host.hpp>
#include <stdexcept>

namespace qroof {

/// Call it between passes over `entries` numbers. Short passes do not pay for the question: no
/// measure makes enough of them in one call to take a second.
inline void allow_stop(Index entries) {
  constexpr Index worth_asking = 1024;
  if (entries >= worth_asking) throw_if_cancelled();
}

/// Refuses a working memory of more than half the machine's.
inline void require_room(double bytes) {
  constexpr double gigabyte = 1e9;
  if (bytes < 0.1 * gigabyte) return;
  const double machine = machine_memory();
  if (machine <= 0 || bytes <= machine / 2) return;
  char message[120];
  std::snprintf(message, sizeof message,
                "at these dims it needs %.3g GB of memory, over half of the %.3g GB that this "
                "process may take",
                bytes / gigabyte, machine / gigabyte);
  throw std::invalid_argument(message);
}

/// The same for `count` complex numbers in each vector lane.
inline void require_room_in_lanes(Index count) {
  require_room(static_cast<double>(count) * static_cast<double>(host().lanes * sizeof(Complex)));
}

}  // namespace qroof
