#include "engine/analysis/counts/allowances.hpp"

#include <algorithm>
#include <cmath>

namespace qroof::counts {

double calibration_sensitivity(const Design& design, const RealVector& x) {
  if (!design.groups_are_settings()) {
    return design.weights().dot(design.signal_coefficients(x).cwiseAbs());
  }
  double sum = 0;
  for (const std::vector<Index>& members : design.groups()) {
    const RealVector own = x(members);
    sum += own.maxCoeff() - own.minCoeff();
  }
  return sum;
}

AccidentalAllowance::AccidentalAllowance(const Design& design, double risk) {
  if (!design.has_background()) return;
  const double l = std::log(2 * static_cast<double>(design.groups().size()) / risk);
  for (const std::vector<Index>& members : design.groups()) {
    const RealVector background = design.background()(members);
    const double b = background.sum();
    if (b == 0) continue;
    const double n = design.counts()(members).sum();
    const double modelled = design.accidental_chances()(members).sum();
    // No mean lies below that of the accidentals alone.
    const auto change_at = [&](double mean) { return b / std::max(mean, b) - modelled; };
    groups_.push_back({members, background / b, change_at(n + l + std::sqrt(l * l + 2 * l * n)),
                       change_at(n - std::sqrt(2 * l * n))});
  }
}

// Each term is linear in f and in q, so it is largest at an end of both.
double AccidentalAllowance::excess(const RealVector& x) const {
  double sum = 0;
  for (const Group& group : groups_) {
    const RealVector own = x(group.members);
    const double of_accidentals = own.dot(group.shape);
    const double above = of_accidentals - own.minCoeff();
    const double below = of_accidentals - own.maxCoeff();
    sum += std::max(
        {group.least * above, group.least * below, group.most * above, group.most * below});
  }
  return sum;
}

}  // namespace qroof::counts
