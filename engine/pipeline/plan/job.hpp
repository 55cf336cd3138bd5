// Everything that one point needs to be solved.
#pragma once

#include <functional>
#include <optional>

#include "engine/request/digest.hpp"
#include "engine/request/request.hpp"

namespace qroof::pipeline {

using namespace request;

struct Job : Request {
  /// From an experiment with its swept keys set. Checks every key, but builds no state.
  Job(const Node& point, Inputs& inputs, std::size_t sample);

  /// Builds the state, and blames one of the point's `keys` if the solver would refuse it.
  void check_state(const Value& keys, const std::string& description,
                   const std::function<bool()>& interrupted) const;
  /// The closed form for this result, if one applies.
  [[nodiscard]] std::optional<double> exact(const Result& result) const;

  bool inspects = false;
  bool classifies = false;
  bool verifies = false;
  Digest key{};  ///< of all that the result depends on
};

}  // namespace qroof::pipeline
