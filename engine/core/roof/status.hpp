// How a solve ended. docs/trusting-a-result.md says what each one means.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

namespace qroof {

enum class Status {
  converged,
  pure,
  resolution_limit,
  gap_open,
  cardinality_cap,
  time_limit,
  interrupted,
  // Without refinement: the criterion that stopped the optimizer.
  max_iterations,
  value_tolerance,
  gradient_tolerance,
  step_tolerance,
  no_descent,
};

/// In the order of `Status`.
inline constexpr std::array status_names{
    "converged",      "pure",        "resolution_limit", "gap_open",        "cardinality_cap",
    "time_limit",     "interrupted", "max_iterations",   "value_tolerance", "gradient_tolerance",
    "step_tolerance", "no_descent"};

constexpr const char* status_name(Status status) {
  return status_names.at(static_cast<std::size_t>(status));
}

constexpr std::optional<Status> status_named(std::string_view name) {
  for (std::size_t i = 0; i < status_names.size(); ++i) {
    if (name == status_names.at(i)) return static_cast<Status>(i);
  }
  return std::nullopt;
}

}  // namespace qroof
