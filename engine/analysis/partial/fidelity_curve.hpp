// What a fidelity F = |⟨φ|ψ⟩|² with a target φ proves about m(ψ), at any size. Each fact of the
// measure gives a rising function of F below it, and a line under their maximum is a witness.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "engine/core/host/plugin.hpp"

namespace qroof::partial {

/// The operator intercept + slope |φ⟩⟨φ|.
struct FidelityLine {
  double intercept = 0;
  double slope = 0;
};

class FidelityCurve {
 public:
  /// `target` has norm 1 up to rounding. `certificate` is empty, or is taken on no trust from
  /// `overlap_certificate`. Throws a Decline if that or a fact is malformed.
  FidelityCurve(const MeasureSource& measure, const Vector& target, const RealVector& certificate);

  /// At most m(ψ) for every ψ with this fidelity or more; −∞ if nothing is known.
  [[nodiscard]] double operator()(double fidelity) const;

  /// A proved line that is highest at this fidelity, to within about `accuracy` if the work allows.
  /// Nothing if no rising line is.
  [[nodiscard]] std::optional<FidelityLine> line_at(double fidelity, double accuracy) const;
  [[nodiscard]] bool lies_above(const FidelityLine& line) const;

 private:
  void add_distance(const std::vector<Fact>& declared, const Dims& dims, const Vector& target,
                    const RealVector& certificate);
  void add_linear_entropy(const Fact& fact, const Vector& target);
  void add_norm(const Fact& fact, const Vector& target);
  void add_majorisation(const Fact& fact, const Vector& target);
  [[nodiscard]] bool marches_through(const FidelityLine& line, double most_steps) const;

  std::unique_ptr<Measure> instance_;  ///< the facts' functions may refer to it
  double floor_;
  std::vector<std::function<double(double)>> bounds_;
  double work_ = 1;  ///< of one evaluation, in functions called
};

}  // namespace qroof::partial
