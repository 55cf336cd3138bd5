#include "engine/pipeline/plan/job.hpp"

#include <fmt/core.h>

#include "engine/analysis/counts/design.hpp"
#include "engine/analysis/partial/register_bound.hpp"
#include "engine/states/closed_forms.hpp"

namespace qroof::pipeline {
namespace {

Node keys_of_request(Node point) {
  point.take("inspect");
  point.take("classify");
  point.take("verify");
  return point;
}

}  // namespace

Job::Job(const Node& point, Inputs& inputs, std::size_t sample)
    : Request(keys_of_request(point), inputs, sample),
      inspects(Value(point).flag("inspect")),
      classifies(Value(point).flag("classify")),
      verifies(Value(point).flag("verify")),
      key(digest(engine_fingerprint() + state.fingerprints + point.canonical())) {
  if (!classifies) return;
  const Value key_given = Value(point).at("classify");
  if (state.counts) key_given.fail("counts prove nothing for certain, and cannot be classified");
  key_given.blame([&] { return Classification(state.dims); });
}

void Job::check_state(const Value& keys, const std::string& description,
                      const std::function<bool()>& interrupted) const {
  Warnings ignored;
  Index rank = 0;
  try {
    prepare_in_time(options.time_limit, interrupted, [&] {
      if (state.counts && partial::is_large_register(*state.counts))
        return (void)partial::PauliRegister(*state.counts);
      if (state.counts) {
        (void)counts::Design(*state.counts);
        return;
      }
      if (state.means) return (void)partial::fitting_rows(*state.means, options.seed);
      rank = state.spectrum(options.spectrum, ignored).rank();
    });
  } catch (const Stopped&) {
    return;  // the point itself will say so
  } catch (const InputError& error) {
    const Value given = keys.at("state");
    given.fail(
        fmt::format("{} in {}: {}", given.text_at("file", "the state"), description, error.what()));
  }
  if (options.cardinality > 0 && options.cardinality < rank && !options.reduce) {
    keys.at("solve")
        .at("cardinality")
        .fail(fmt::format("the cardinality {} is below the rank {} of {}", options.cardinality,
                          rank, description));
  }
}

std::optional<double> Job::exact(const Result& result) const {
  // That of a fit would pass for the true state's.
  if (state.counts || state.means) return std::nullopt;
  // The formulas for two parties hold for either cut, and no other is possible there.
  const Dims& dims = state.dims;
  const std::string& name = measure.name;
  const auto rho = [&] { return result.spectrum.density_matrix(); };
  if (options.concave) {
    if (dims != Dims{2, 2} || name != "concurrence") return std::nullopt;
    return concurrence_of_assistance(rho());
  }
  if (state.family_roof) {
    if (const std::optional<double> roof = state.family_roof(name)) return roof;
  }
  if (dims == Dims{2}) return one_qubit_roof(name, rho());
  if (dims == Dims{2, 2}) return two_qubit_roof(name, rho());
  if (name == "gme-concurrence" && dims == Dims(dims.size(), 2) && result.rank > 1) {
    return gme_concurrence_x_state(rho());
  }
  return std::nullopt;
}

}  // namespace qroof::pipeline
