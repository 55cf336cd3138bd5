// What is proved about a roof, for a solve and for `verify` alike. A decomposition bounds the roof
// on its near side, from above if it is convex. The bounds that are offered are on the far side.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/host/plugin.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof::roof {

/// What a solve's many rotations of the members may leave of rounding, in the measure's size.
inline constexpr double decomposition_rounding = 1e-11;

/// How far the state that is solved may lie from the one that the user means.
struct InputChange {
  double size;         ///< in trace norm
  bool by_arithmetic;  ///< it was not mended, truncated or rounded to speak of
  std::string words;
};
InputChange input_change(const Spectrum& state);

struct Average {
  const RealVector& p;
  const Matrix& psi;
  double value;  ///< Σ pᵢ m(ψᵢ), as it was computed
  double drift;  ///< how far the members are from adding up to the state
};

class Interval {
 public:
  /// If `hurried`, the members are not looked at again, and the rounding error may be overstated.
  Interval(const MeasureSource& measure, const Spectrum& state, bool concave,
           const Average& average, bool hurried = false);

  /// `bound` is a lower one on the convex roof of m, or of −m for a concave roof. False if the
  /// value contradicts it.
  bool offer(double bound, const std::string& source, const std::string& name);

  /// The bounds so far are about the state that was solved. This withdraws what the arithmetic
  /// before it could account for, and warns of what mending, truncation or a rounded input could.
  void allow_for_input();

  [[nodiscard]] std::optional<double> lower() const { return side(concave_ ? -near_ : far_); }
  [[nodiscard]] std::optional<double> upper() const { return side(concave_ ? -far_ : near_); }
  /// From the value to the bound on the far side.
  [[nodiscard]] double open_width() const { return value_ - far_; }
  /// The width of the interval that holds the members' true average.
  [[nodiscard]] double rounding() const { return rounding_; }

  std::string proof;  ///< the name of the best bound on the far side
  std::vector<std::string> warnings;
  bool contradicted = false;
  bool one_sided = false;  ///< a computed value may lie above the measure

 private:
  static std::optional<double> side(double x) {
    return std::isfinite(x) ? std::optional(x + 0.0) : std::nullopt;
  }
  Bounds true_average(const Average& average, const Fact* continuity, bool hurried);
  [[nodiscard]] double bound_within(double change) const;

  const MeasureSource& measure_;
  std::unique_ptr<Measure> instance_;
  const Spectrum& state_;
  bool concave_;
  double constant_ = 0;  ///< of `facts::continuity`
  double exponent_ = 1;
  double rounding_ = 0;
  // Of −m for a concave roof.
  double value_;
  double near_ = HUGE_VAL;
  double far_ = -HUGE_VAL;
  double contradiction_ = 0;  ///< no true bound lies above this
};

}  // namespace qroof::roof
