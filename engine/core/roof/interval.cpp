#include "engine/core/roof/interval.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <qroof/facts.hpp>
#include <qroof/stiefel.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof::roof {
namespace {

/// A measure that declares no continuity is taken to be this steep, in units of its spread.
constexpr double assumed_steepness = 4;
/// The root of a rounding error, which a formula such as √(1 − tr ρ²) makes of a zero.
constexpr double root_of_rounding = 1e-7;
/// Up to this dimension, a bound on a state of full rank takes no time to speak of.
constexpr Index largest_padded = 64;
/// A smaller roof is within the default accuracy of zero, and needs no warning.
constexpr double noticeable_roof = 1e-8;

/// An estimate of the rounding error: twice what moving each member by a rounding does to its
/// value.
double probed_error(Measure& measure, const Average& average) {
  const Matrix& psi = average.psi;
  const Matrix step = unit_rows(Random(0).gaussian(psi.rows(), psi.cols()));
  const Matrix moved = unit_rows(psi + facts::ket_rounding(psi.cols()) * step);
  RealVector here(psi.rows());
  RealVector there(psi.rows());
  measure.evaluate(const_view(psi), view(here), nullptr);
  measure.evaluate(const_view(moved), view(there), nullptr);
  const double error = 2 * average.p.dot((here - there).cwiseAbs());
  return std::isfinite(error) ? error : 0;
}

}  // namespace

InputChange input_change(const Spectrum& state) {
  const auto d = static_cast<double>(state.dimension());
  const double mended = std::sqrt(d) * state.repair_distance;
  const double dropped = 2 * state.dropped_weight;
  const double rounded = d * state.rounding_step;
  const double size = mended + dropped + rounded + state.diagonalisation_error;
  const char* cause = rounded > mended + dropped ? "looks rounded"
                      : dropped > mended         ? "was truncated"
                                                 : "was mended";
  return {size, size <= d * change_by_arithmetic,
          fmt::format("the input {}, by about {:.1e}", cause,
                      std::max(mended + dropped / 2, state.rounding_step))};
}

Interval::Interval(const MeasureSource& measure, const Spectrum& state, bool concave,
                   const Average& average, bool hurried)
    : measure_(measure),
      instance_(measure.make()),
      state_(state),
      concave_(concave),
      value_(concave ? -average.value : average.value) {
  const std::vector<Fact> declared = instance_->declared_facts();
  const Fact* continuity = nullptr;
  for (const Fact& fact : declared) {
    if (fact.name == facts::continuity(0).name) continuity = &fact;
    one_sided = one_sided || fact.name == facts::one_sided().name;
  }
  Bounds mean = true_average(average, continuity, hurried);
  rounding_ = mean.upper - mean.lower;
  const double size = std::abs(value_) + 2 * constant_;
  // The state is a multiple of the members' mixture and a rest, whose weight is twice the drift.
  const double margin = 2 * average.drift * size;
  contradiction_ = (concave ? -mean.lower : mean.upper) + margin + decomposition_rounding * size;
  mean = {mean.lower - margin, mean.upper + margin};
  if (measure.nonnegative) mean.lower = std::max(mean.lower, 0.0);
  if (one_sided) mean.lower = -HUGE_VAL;
  near_ = concave ? -mean.lower : mean.upper;
  if (state.rank() == 1 && average.p.size() == 1) {
    offer(concave ? -mean.upper : mean.lower, "", "the state is pure");
  }
}

Bounds Interval::true_average(const Average& average, const Fact* continuity, bool hurried) {
  const double value = average.value;
  const double moved = facts::ket_rounding(average.psi.cols());
  const double of_sum = static_cast<double>(average.p.size() + 2) * DBL_EPSILON * std::abs(value);
  if (continuity == nullptr) {
    const bool probes_size = state_.rank() > 1 && !hurried;
    constant_ = assumed_steepness * (probes_size ? scale_of(measure_).spread : 1);
    exponent_ = 2 / std::max(instance_->smoothing().power, 2.0);
    const double resolution = kink_resolution(instance_->smoothing());
    const double error = of_sum + (constant_ + std::abs(value)) * moved +
                         (hurried ? resolution : probed_error(*instance_, average));
    const bool may_be_zero = value > 0 && value <= std::max(resolution, root_of_rounding);
    return {may_be_zero ? std::min(value - error, 0.0) : value - error, value + error};
  }
  const std::vector<double>& x = continuity->numbers;
  if (x.size() != 3 || !(x[0] >= 0 && x[1] > 0 && x[1] <= 1 && x[2] >= 0) ||
      !std::isfinite(x[0] + x[2])) {
    throw InputError(measure_.label + " declares a continuity that is malformed");
  }
  constant_ = x[0];
  exponent_ = x[1];
  const double error = of_sum + constant_ * std::pow(moved, exponent_) + x[2];
  if (exponent_ == 1 || hurried) return {value - error, value + error};
  Bounds closer{-of_sum, of_sum};
  for (Index i = 0; i < average.p.size(); ++i) {
    if (!(average.p(i) > 0)) continue;
    const Matrix member = average.psi.row(i);
    const Bounds own = instance_->bounds(const_view(member));
    closer = {closer.lower + average.p(i) * own.lower, closer.upper + average.p(i) * own.upper};
  }
  return {std::min(value, std::max(value - error, closer.lower)),
          std::max(value, std::min(value + error, closer.upper))};
}

bool Interval::offer(double bound, const std::string& source, const std::string& name) {
  if (bound > contradiction_) {
    warnings.push_back(
        fmt::format("{} gave a bound that the value contradicts, by {:.1e}; it is left out", source,
                    bound - value_));
    contradicted = true;
    return false;
  }
  if (std::min(bound, value_) > far_) {
    far_ = std::min(bound, value_);
    proof = name;
  }
  return true;
}

// For each σ within `change` of the state ρ, ρ + change · 1 is σ and a positive rest of trace
// d · change. So a bound on its roof is one on that of σ, but for the rest's share.
double Interval::bound_within(double change) const {
  const Index d = state_.dimension();
  const double rest = static_cast<double>(d) * change;
  if (d > largest_padded || rest >= 1) return 0;
  Spectrum padded;
  padded.vectors = complete_unitary(state_.vectors);
  padded.values = RealVector::Constant(d, change);
  padded.values.head(state_.rank()) += state_.values;
  padded.values /= 1 + rest;
  return ConvexSum(padded, measure_).bounds().lower - rest * (value_ + 2 * constant_);
}

// By Uhlmann's theorem, the members of two states at a Bures distance b can be paired so that their
// squared distances add up to b². So a roof moves by the root of a change in the state, or by more.
void Interval::allow_for_input() {
  const auto [change, by_arithmetic, words] = input_change(state_);
  const double dropped = state_.dropped_weight;
  const bool full_rank = state_.rank() == state_.dimension();
  const double bures =
      std::min(std::sqrt(change), full_rank ? change / std::sqrt(state_.values.minCoeff()) : 2);
  const double of_zero = constant_ * std::pow(std::numbers::sqrt2 * bures, exponent_);
  const bool lower_is_positive = measure_.nonnegative && !concave_ && far_ > 0;
  if (!by_arithmetic) {
    if (!lower_is_positive || far_ > of_zero || bound_within(change) > 0) return;
    warnings.push_back(fmt::format(
        "the lower bound {:.2g} proves nothing about your state: {}, and that could account for it",
        far_, words));
    return;
  }
  if (dropped == 0 && !(measure_.nonnegative && std::abs(far_) <= of_zero)) return;
  const double before = far_;
  far_ -= of_zero + constant_ * std::numbers::sqrt2 * bures;
  if (measure_.nonnegative && !concave_) far_ = std::max(far_, 0.0);
  if (lower_is_positive) far_ = std::min(before, std::max(far_, bound_within(change)));
  const double suspect = dropped > 0 && value_ <= of_zero ? value_ : before;
  if (!measure_.nonnegative || concave_ || far_ > 0 || suspect < noticeable_roof) return;
  warnings.push_back(fmt::format(
      "a roof of {:.2g} proves nothing about your state, and the lower bound is 0: eigenvalues "
      "below {:.0e} are lost in rounding, and could account for it",
      suspect, eigenvalue_noise));
}

}  // namespace qroof::roof
