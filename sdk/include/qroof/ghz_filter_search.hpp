// Looks for the local filters that give the best witness of ghz_witness.hpp. Nothing here needs to
// be exact: the bound holds for whichever filters come out.
#pragma once

#include <qroof/ghz_witness.hpp>
#include <utility>

namespace qroof::inline sdk::ghz {

/// F ← G F, with G scaled to a determinant of size 1. A singular G changes nothing.
inline void append(Filter& f, const Filter& g) {
  const double determinant = std::sqrt(std::norm(g[0] * g[3] - g[1] * g[2]));
  if (!(determinant > 1e-8 * squared_norm(g))) return;
  const double scale = 1 / std::sqrt(determinant);
  f = {scale * (g[0] * f[0] + g[1] * f[2]), scale * (g[0] * f[1] + g[1] * f[3]),
       scale * (g[2] * f[0] + g[3] * f[2]), scale * (g[2] * f[1] + g[3] * f[3])};
}

/// Adds to `sum` the 2 × 2 matrix that |x⟩⟨y| leaves on `qubit`.
inline void add_partial_trace(const Ket& x, const Ket& y, int qubit, Filter& sum) {
  for_pairs(qubit, [&](int i, int j) {
    sum[0] += x[i] * std::conj(y[i]);
    sum[1] += x[i] * std::conj(y[j]);
    sum[2] += x[j] * std::conj(y[i]);
    sum[3] += x[j] * std::conj(y[j]);
  });
}

/// Moves towards the normal form, where each qubit is maximally mixed, and filters `kets` with it.
inline Filters towards_normal_form(Kets& kets, int sweeps) {
  Filters filters = no_filters;
  for (int step = 0; step < 3 * sweeps; ++step) {
    const int qubit = step % 3;
    Filter rho{};
    for (const Ket& ket : kets) add_partial_trace(ket, ket, qubit, rho);
    // The adjugate of ρ plus √det ρ is a multiple of 1/√ρ.
    const double root = std::sqrt(std::abs(rho[0].real() * rho[3].real() - std::norm(rho[1])));
    Filter whitening = identity;
    append(whitening, {rho[3] + root, -rho[1], -rho[2], rho[0] + root});
    append(filters[qubit], whitening);
    for (Ket& ket : kets) apply(whitening, qubit, ket);
  }
  return filters;
}

/// Near the leading eigenvector, by a few steps of the power method. It is not normalised.
inline Ket leading_ket(const Kets& kets) {
  Ket lead = *std::max_element(kets.begin(), kets.end(), [](const Ket& a, const Ket& b) {
    return squared_norm(a) < squared_norm(b);
  });
  for (int step = 0; step < 4; ++step) {
    Ket next{};
    const double scale = 1 / std::sqrt(squared_norm(lead) + DBL_MIN);
    for (const Ket& ket : kets) {
      Complex overlap = 0;
      for (int i = 0; i < 8; ++i) overlap += std::conj(ket[i]) * lead[i];
      for (int i = 0; i < 8; ++i) next[i] += scale * overlap * ket[i];
    }
    lead = next;
  }
  return lead;
}

/// Appends the filters that turn `ket` into a|000⟩ + b|111⟩, which exist unless its tangle is zero.
/// The rows of each are the two mixtures of the qubit's slices that have determinant zero.
inline void append_ghz_frame(Filters& filters, const Ket& ket) {
  Filters frame = no_filters;
  for (int qubit = 0; qubit < 3; ++qubit) {
    Filter x{};
    Filter y{};
    int entry = 0;
    for_pairs(qubit, [&](int i, int j) {
      x[entry] = ket[i];
      y[entry++] = ket[j];
    });
    const Complex p = x[0] * x[3] - x[1] * x[2];
    const Complex q = y[0] * y[3] - y[1] * y[2];
    const Complex t = x[0] * y[3] + x[3] * y[0] - x[1] * y[2] - x[2] * y[1];
    const Complex root = std::sqrt(t * t - 4.0 * p * q);
    const Complex s = -0.5 * (std::norm(t + root) > std::norm(t - root) ? t + root : t - root);
    const double first = 1 / std::sqrt(std::norm(s) + std::norm(p) + DBL_MIN);
    const double second = 1 / std::sqrt(std::norm(s) + std::norm(q) + DBL_MIN);
    append(frame[qubit], {first * s, first * p, second * q, second * s});
  }
  const Ket image = filtered(frame, ket);
  int largest = 0;
  for (int i = 1; i < 8; ++i)
    largest = std::norm(image[i]) > std::norm(image[largest]) ? i : largest;
  for (int qubit = 0; qubit < 3; ++qubit) {
    append(filters[qubit], frame[qubit]);
    if ((largest & 4 >> qubit) != 0) append(filters[qubit], bit_flip);
  }
}

/// Keeps the best filters that it has met.
class FilterSearch {
 public:
  /// `noise` is as for `appraise`.
  FilterSearch(Kets kets, double noise) : kets_(std::move(kets)), noise_(noise) {}

  [[nodiscard]] const Filters& filters() const { return best_filters_; }
  /// Proved not to exceed the roof of √τ.
  [[nodiscard]] double bound() const { return best_bound_; }

  /// Tries the four GHZ states of the computational basis, and returns the best of these frames.
  Filters try_basis_frames() {
    Filters best = no_filters;
    double height = -HUGE_VAL;
    for (int flips = 0; flips < 4; ++flips) {
      Filters frame{identity, (flips & 2) != 0 ? bit_flip : identity,
                    (flips & 1) != 0 ? bit_flip : identity};
      Complex coherence = 0;
      for (const Ket& ket : kets_) coherence += ket[flips] * std::conj(ket[7 - flips]);
      // A witness needs a fidelity above 1/2, and so some coherence.
      if (!(std::norm(coherence) > 0)) continue;
      frame[0][3] = coherence / std::abs(coherence);
      const double bound = visit(frame).bound;
      if (bound > height) best = frame;
      height = std::max(height, bound);
    }
    return best;
  }

  /// A start that turns with the state: the GHZ frame of the leading ket, after `sweeps` towards
  /// the normal form.
  [[nodiscard]] Filters natural_start(int sweeps) {
    images_ = kets_;
    Filters filters = towards_normal_form(images_, sweeps);
    append_ghz_frame(filters, leading_ket(images_));
    return filters;
  }

  /// While the bound is negative, shrinking the state would raise it to no purpose. So the first
  /// `steps_to_find` raise the bound per trace, and only a positive one gets `steps` more.
  void climb(Filters filters, int steps_to_find, int steps) {
    align_phase(filters);
    if (ascend(filters, steps_to_find, true) > 0) ascend(filters, steps, false);
  }

 private:
  /// For each qubit, the entries p, q, s of the step 1 + [[p, q], [s, −p]], as pairs of reals.
  using Move = Eigen::Matrix<double, 18, 1>;

  Appraisal visit(const Filters& filters) {
    const Appraisal found = appraise(filters, kets_, noise_, images_);
    if (found.bound > best_bound_) {
      best_bound_ = found.bound;
      best_filters_ = filters;
    }
    return found;
  }

  void align_phase(Filters& filters) const {
    Complex coherence = 0;
    for (const Ket& ket : kets_) {
      const Ket image = filtered(filters, ket);
      coherence += image[0] * std::conj(image[7]);
    }
    append(filters[0], {std::abs(coherence), 0, 0, coherence});
  }

  /// At the last visit. v is the best one, so its change does not count.
  [[nodiscard]] Move gradient(const Appraisal& at, bool per_trace) const {
    const double trace = per_trace ? at.shares.total() : 1;
    Filters pulls{};
    for (const Ket& image : images_) {
      Ket pull = at.tangent.times(image);
      for (int i = 0; per_trace && i < 8; ++i) pull[i] -= at.bound / trace * image[i];
      for (int qubit = 0; qubit < 3; ++qubit) add_partial_trace(pull, image, qubit, pulls[qubit]);
    }
    Move slope;
    Complex* entry = as_complex(slope.data());
    for (const Filter& pull : pulls) {
      for (const Complex z : {pull[0] - pull[3], pull[1], pull[2]}) *entry++ = 2 / trace * z;
    }
    return slope;
  }

  static Filters moved(Filters filters, const Move& move) {
    const Complex* z = as_complex(move.data());
    for (Filter& f : filters) {
      append(f, {1.0 + z[0], z[1], z[2], 1.0 - z[0]});
      z += 3;
    }
    return filters;
  }

  /// BFGS in the frame that moves with the filters, for at most `budget` visits.
  double ascend(Filters& filters, int budget, bool per_trace) {
    constexpr double longest_move = 0.5;  // keeps each step invertible
    constexpr double least_gain = 1e-14;  // below the margin for rounding
    const auto height_of = [&](const Appraisal& at) {
      return per_trace ? at.bound / at.shares.total() : at.bound;
    };
    const Appraisal start = visit(filters);
    double height = height_of(start);
    Move slope = gradient(start, per_trace);
    // A move of size x costs a state near GHZ about 2 (1 + rest) x².
    Eigen::Matrix<double, 18, 18> inverse_hessian;
    inverse_hessian.setZero().diagonal().setConstant(0.25 / (1 + start.tangent.rest));
    Move move = inverse_hessian(0, 0) * slope;
    for (; budget > 0 && !(per_trace && height > 0); --budget) {
      move *= std::min(1.0, longest_move / move.norm());
      const double promised = slope.dot(move);
      if (!(promised > least_gain)) break;
      const Filters trial = moved(filters, move);
      const Appraisal there = visit(trial);
      if (!(height_of(there) > height + 1e-4 * promised)) {
        move *= 0.25;
        continue;
      }
      const Move next = gradient(there, per_trace);
      const Move change = slope - next;
      const double curvature = change.dot(move);
      if (curvature > 0) {
        const Move image = inverse_hessian.lazyProduct(change);
        const Move half = ((0.5 + 0.5 * change.dot(image) / curvature) * move - image) / curvature;
        for (Index j = 0; j < 18; ++j) inverse_hessian.col(j) += move(j) * half + half(j) * move;
      } else {
        inverse_hessian *= 2;
      }
      filters = trial;
      height = height_of(there);
      slope = next;
      move = inverse_hessian.lazyProduct(slope);
    }
    return height;
  }

  Kets kets_;
  double noise_;
  Kets images_;
  Filters best_filters_ = no_filters;
  double best_bound_ = 0;
};

}  // namespace qroof::inline sdk::ghz
