// The whole inverse Hessian H of BFGS, for a short vector. Near weakly entangled states and at
// kinks the curvatures span many decades, and a few past steps never learn them all.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/lanes.hpp>
#include <utility>

namespace qroof::inline sdk::detail {

class InverseHessian {
 public:
  /// `memory` holds so many vectors of the padded length.
  static constexpr Index vectors(Index length) { return length + 3; }

  void start(double* memory, Index length, double scale) {
    n_ = length;
    step_ = memory;
    image_ = step_ + n_;
    partner_ = image_ + n_;
    h_ = partner_ + n_;
    std::fill_n(memory, vectors(n_) * n_, 0.0);
    const Index lanes = host().lanes;
    for (Index j = 0; j < n_; ++j) h_[(j - j % lanes) * n_ + j * lanes + j % lanes] = scale;
  }

  /// `uphill` holds H g for the gradient `before` the step −length · uphill. It gets the same for
  /// the new H and the `gradient` after that step. A length of 0 is the start.
  template <int W>
  void update(double length, const double* before, const double* gradient, double* uphill) {
    using Real = Lanes<W>;
    apply<W>(gradient);
    Real curvatures{};  // s·y
    Real modelled{};    // y·Hy
    Real along{};       // s·g
    Real across{};      // Hy·g
    for (Index i = 0; i < n_; i += W) {
      const Real g = Real::load(gradient + i);
      const Real change = g - Real::load(before + i);
      const Real step = -length * Real::load(uphill + i);
      const Real image = Real::load(image_ + i) - Real::load(uphill + i);
      curvatures += step * change;
      modelled += image * change;
      along += step * g;
      across += image * g;
      step.store(step_ + i);
      image.store(partner_ + i);
    }
    const double curvature = sum(curvatures);
    const double ratio = curvature / sum(modelled);
    const bool convex = curvature > 0 && ratio > 0 && std::isfinite(ratio);
    // On a slope that steepens, the old curvatures would only hold the walker back.
    growth_ = length > 0 ? 2 : 1;
    if (convex)
      growth_ = std::exchange(unscaled_, false) ? ratio : std::clamp(ratio, 1.0, most_growth);
    const double of_image = convex ? -growth_ / curvature : 0;
    const double of_step = convex ? (1 + growth_ / ratio) / (2 * curvature) : 0;
    const double on_partner = sum(along);
    const double on_step = of_step * on_partner + of_image * sum(across);
    for (Index i = 0; i < n_; i += W) {
      const Real step = Real::load(step_ + i);
      const Real partner = of_step * step + of_image * Real::load(partner_ + i);
      partner.store(partner_ + i);
      (growth_ * Real::load(image_ + i) + on_partner * partner + on_step * step).store(uphill + i);
    }
  }

 private:
  /// BFGS is slow to enlarge H, so all of it grows when a step shows less curvature than expected.
  /// With a larger limit the stiff directions overshoot.
  static constexpr double most_growth = 1.5;

  /// Sets `image_` to H g. The last change of H is made in the same pass.
  template <int W>
  void apply(const double* gradient) {
    using Real = Lanes<W>;
    const Index n = n_;
    const double growth = growth_;
    for (Index i = 0; i < n; i += W) {
      const Real step = Real::load(step_ + i);
      const Real partner = Real::load(partner_ + i);
      Real totals[2]{};
      double* strip = h_ + i * n;
      for (Index j = 0; j < n; j += 2) {
        for (int k = 0; k < 2; ++k, strip += W) {
          const Real entry =
              growth * Real::load(strip) + partner_[j + k] * step + step_[j + k] * partner;
          entry.store(strip);
          totals[k] += gradient[j + k] * entry;
        }
      }
      (totals[0] + totals[1]).store(image_ + i);
    }
  }

  Index n_ = 0;
  double* h_ = nullptr;  ///< in strips of as many rows as there are lanes
  double* step_ = nullptr;
  double* image_ = nullptr;
  double* partner_ = nullptr;  ///< H is yet to become growth · H + step partnerᵀ + partner stepᵀ
  double growth_ = 1;
  bool unscaled_ = true;
};

}  // namespace qroof::inline sdk::detail
