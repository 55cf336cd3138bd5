#include "engine/analysis/partial/fidelity_curve.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <qroof/cut_fact.hpp>
#include <qroof/facts.hpp>
#include <qroof/facts_norm.hpp>
#include <qroof/facts_two_copies.hpp>
#include <qroof/free_states.hpp>
#include <qroof/host.hpp>
#include <utility>

#include "engine/analysis/partial/target_overlap.hpp"
#include "engine/core/base/cancellation.hpp"

namespace qroof::partial {
namespace {

/// Far above the rounding of a ket's norm, of its Schmidt weights and of the formulas here, and
/// above the 1e-13 to which facts are computed.
constexpr double curve_margin = 2e-12;
/// Calls of a fact's function that one proof of a line may take: a few tenths of a second.
constexpr double most_curve_work = 1e7;

/// That margin, or what the sums over many amplitudes may lose.
double margin_for(const Vector& target) {
  return std::max(curve_margin, facts::ket_rounding(target.size()));
}

/// If no ket of some set has a fidelity above cos² θ₀ with the target, then a ket at the angle θ
/// from the target is at least θ₀ − θ from all of them. This is sin²(θ₀ − θ).
double distance_beyond(double overlap, double fidelity) {
  if (fidelity <= overlap) return 0;
  const double sine = std::sqrt((1 - overlap) * fidelity) - std::sqrt(overlap * (1 - fidelity));
  return std::max(0.0, sine * sine - curve_margin);
}

/// Falling, for the coefficients entry(i, j).
template <class Entry>
RealVector schmidt_weights_of(Index rows, Index cols, Entry entry) {
  Cancellation::throw_if_requested();
  Matrix coefficients(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    for (Index i = 0; i < rows; ++i) coefficients(i, j) = entry(i, j);
  }
  Matrix gram;
  multiply(coefficients, coefficients, gram,
           rows <= cols ? Product::adjoint_b : Product::adjoint_a);
  return hermitian_eigenvalues(gram).reverse();
}

RealVector weights_across(const facts::Side& side, const Vector& target) {
  const facts::Side other = facts::CurveFact{.dimension = target.size()}.other_side(side);
  return schmidt_weights_of(std::ssize(side), std::ssize(other),
                            [&](Index i, Index j) { return target(side[i] + other[j]); });
}

/// The target across one cut, both from above.
struct TargetCut {
  double largest_weight = 0;
  double concurrence = 0;

  /// The least linear entropy L of a ket with this fidelity. Cauchy and Schwarz give
  /// F ≤ max ν + C(φ) C(ψ)/2, with C² = 2L. And if the other Schmidt weights add up to s or more,
  /// L is at least s, and at least 2s(1 − s) up to s = 1/2.
  [[nodiscard]] double least_entropy(double fidelity) const {
    const double c = 2 * std::max(0.0, fidelity - largest_weight) / concurrence;
    const double s = distance_beyond(largest_weight, fidelity);
    return std::max({c * c / 2, s, s < 0.5 ? 2 * s * (1 - s) : 0}) * (1 - curve_margin);
  }
};

double lowered(double g) { return g - curve_margin * (1 + std::abs(g)); }

}  // namespace

FidelityCurve::FidelityCurve(const MeasureSource& measure, const Vector& target,
                             const RealVector& certificate)
    : instance_(measure.make()), floor_(measure.nonnegative ? 0 : -HUGE_VAL) {
  const std::vector<Fact> declared = instance_->declared_facts();
  for (const Fact& fact : declared) {
    if (fact.name == facts::above_distance_to_free_states().name) {
      add_distance(declared, measure.dims, target, certificate);
    } else if (facts::is_curve_fact(fact)) {
      add_linear_entropy(fact, target);
    } else if (fact.name == facts::above_norm_name) {
      add_norm(fact, target);
    } else if (fact.name == "concave-in-schmidt-weights") {
      add_majorisation(fact, target);
    }
  }
  work_ += static_cast<double>(bounds_.size());
}

void FidelityCurve::add_distance(const std::vector<Fact>& declared, const Dims& dims,
                                 const Vector& target, const RealVector& certificate) {
  const std::optional<FreeStates> free = facts::read_free_states(declared, dims);
  if (!free) return;
  const double overlap = proved_free_overlap(*free, target, certificate) + margin_for(target);
  bounds_.emplace_back([overlap](double f) { return distance_beyond(overlap, f); });
}

void FidelityCurve::add_linear_entropy(const Fact& fact, const Vector& target) {
  facts::CurveFact read = facts::read_curve_fact(fact, target.size());
  const double margin = margin_for(target);
  std::vector<TargetCut> cuts;
  for (const facts::Side& side : read.sides) {
    const RealVector nu = weights_across(side, target);
    const TargetCut cut{nu(0) + margin, std::sqrt(2 * (1 - nu.squaredNorm() + 2 * margin))};
    // For the least of many cuts, one that is as bad as each of them will do.
    if (!read.least || cuts.empty()) cuts.push_back(cut);
    cuts.back() = {std::max(cuts.back().largest_weight, cut.largest_weight),
                   std::max(cuts.back().concurrence, cut.concurrence)};
  }
  work_ += static_cast<double>(cuts.size() - 1) / 4;
  const double top = read.top();
  bounds_.emplace_back([cuts, top, g = std::move(read.curve.g)](double f) {
    double total = 0;
    for (const TargetCut& cut : cuts) total += cut.least_entropy(f);
    return lowered(g(std::min(top, total / static_cast<double>(cuts.size()))));
  });
}

// F ≤ (Σ √(νᵢ μᵢ))² ≤ max ν (Σ √μ)².
void FidelityCurve::add_norm(const Fact& fact, const Vector& target) {
  facts::Side side;
  for (const double index : fact.numbers) {
    if (!(index >= 0 && index < static_cast<double>(target.size()))) break;
    side.push_back(static_cast<Index>(index));
  }
  if (side.empty() || side.size() != fact.numbers.size() || !fact.function) {
    throw Decline("the fact " + fact.name + " is malformed");
  }
  const RealVector nu = weights_across(side, target);
  const double largest = nu(0) + margin_for(target);
  bounds_.emplace_back([largest, top = static_cast<double>(nu.size()), g = fact.function](
                           double f) { return lowered(g(std::clamp(f / largest, 1.0, top))); });
}

// The k largest Schmidt weights add up to the largest fidelity with a ket of rank k, so the angle
// bounds each such sum. The weights that meet all these bounds majorise those of ψ, and a concave,
// symmetric measure is least on them. It is evaluated on a grid of angles, and held in between.
void FidelityCurve::add_majorisation(const Fact& fact, const Vector& target) {
  constexpr Index most_amplitudes = Index{1} << 19;
  const facts::CutFact cut = facts::read_cut_fact(fact, target.size());
  const auto place = [&](Index i, Index j) { return cut.order[i * cut.cols + j]; };
  const RealVector nu =
      schmidt_weights_of(cut.rows, cut.cols, [&](Index i, Index j) { return target(place(i, j)); });
  const double margin = margin_for(target) * static_cast<double>(nu.size());
  const Index count = std::clamp<Index>(most_amplitudes / target.size(), 16, 2048);
  std::vector<double> fidelities(count);
  Matrix kets = Matrix::Zero(count, target.size());
  const double widest_angle = std::acos(std::sqrt(std::min(nu(0), 1.0)));
  for (Index n = 0; n < count; ++n) {
    const double share = 1 - static_cast<double>(n) / static_cast<double>(count);
    fidelities[n] = n == 0 ? 0 : std::pow(std::cos(share * widest_angle), 2);
    double of_target = margin;
    double taken = 0;
    for (Index k = 0; k < nu.size(); ++k) {
      of_target += nu(k);
      const double most = 1 - distance_beyond(of_target, fidelities[n]);
      kets(n, place(k, k)) = std::sqrt(std::max(0.0, most - taken));
      taken = std::max(taken, most);
    }
  }
  RealVector values(count);
  instance_->evaluate(const_view(kets), view(values), nullptr);
  if (!values.allFinite()) throw Decline("the measure is NaN or infinite on a ket");
  bounds_.emplace_back([fidelities, values](double f) {
    return lowered(values(std::ranges::upper_bound(fidelities, f) - fidelities.begin() - 1));
  });
}

double FidelityCurve::operator()(double fidelity) const {
  const double f = std::clamp(fidelity, 0.0, 1.0);
  double best = floor_;
  for (const auto& bound : bounds_) best = std::max(best, bound(f));
  return best;
}

// The value at F holds for all larger fidelities, so it covers the line up to where the line
// reaches it. The next step starts there.
bool FidelityCurve::marches_through(const FidelityLine& line, double most_steps) const {
  constexpr Index steps_between_polls = 4096;
  if (!(line.slope > 0) || !std::isfinite(line.slope + line.intercept)) return false;
  const double rounding = 1e-15 * (1 + std::abs(line.intercept) / line.slope);
  double fidelity = 0;
  for (Index step = 0; static_cast<double>(step) < most_steps; ++step) {
    if (step % steps_between_polls == 0) Cancellation::throw_if_requested();
    const double next = ((*this)(fidelity)-line.intercept) / line.slope - rounding;
    if (next >= 1) return true;
    if (!(next > fidelity)) return false;
    fidelity = next;
  }
  return false;
}

// Another machine may need a few more steps.
bool FidelityCurve::lies_above(const FidelityLine& line) const {
  return marches_through(line, 2 * most_curve_work / work_);
}

std::optional<FidelityLine> FidelityCurve::line_at(double fidelity, double accuracy) const {
  constexpr int angles = 2048;
  // At F = 1 a curve may be vertical, and a steeper line would magnify every rounding.
  constexpr double steepest = 1e4;
  const double rise = (*this)(fidelity) - (*this)(0);
  if (!(rise > 0) || !std::isfinite(rise)) return std::nullopt;
  std::vector<double> grid;
  for (int i = 0; i <= angles; ++i) {
    grid.push_back(std::pow(std::sin(std::numbers::pi / 2 * i / angles), 2));
  }
  for (const double offset : {-1e-4, -1e-5, 0.0, 1e-5, 1e-4}) {
    grid.push_back(std::clamp(fidelity + offset, 0.0, 1.0));
  }
  std::ranges::sort(grid);
  const ConstRealVectorView at(grid.data(), std::ssize(grid));
  const RealVector heights = at.unaryExpr([&](double f) { return (*this)(f); });

  // The best line's height is concave in its slope, and rises while the line touches on the left.
  double gentle = 0;
  double steep = steepest * (heights.maxCoeff() - heights(0));
  for (int halving = 0; halving < 60; ++halving) {
    const double slope = (gentle + steep) / 2;
    Index touching = 0;
    (heights - slope * at).minCoeff(&touching);
    (at(touching) < std::min(fidelity, 1.0) ? gentle : steep) = slope;
  }
  const RealVector room = heights - steep * at;
  const double highest = room.minCoeff();
  const double most_steps = most_curve_work / work_;
  for (double slack = std::max(accuracy, 1e-10); slack < rise; slack *= 2) {
    double steps = 0;
    for (Index i = 1; i < at.size(); ++i) {
      steps += steep * (at(i) - at(i - 1)) / ((room(i) + room(i - 1)) / 2 - highest + slack);
    }
    if (steps > most_steps || !marches_through({highest - slack, steep}, most_steps)) continue;
    // The last part leaves room for another machine's rounding.
    return FidelityLine{highest - 1.01 * slack, steep};
  }
  return std::nullopt;
}

}  // namespace qroof::partial
