// From the arguments of the functions in +qroof to a call of the engine.
#pragma once

#include <memory>
#include <optional>

#include "engine/octave/interpreter.hpp"
#include "engine/request/call.hpp"

namespace qroof::octave {

struct Choices {
  std::shared_ptr<request::Call> call{};
  request::MeasureMaker function{};  ///< set if the measure is one
  std::optional<Function> on_progress{};
};

/// `state` is an array, a description, a file or counts. `measure` is a name, a struct with a name
/// and parameters, or what `qroof.Measure` returns. A field of `options` that is no option is a
/// parameter of the measure.
Choices read_choices(const Value& state, const std::optional<Value>& measure, const Value& options);

/// Made anew for each call, so that a rebuilt plugin takes effect.
Registry chosen_registry(const Value& options);

}  // namespace qroof::octave
