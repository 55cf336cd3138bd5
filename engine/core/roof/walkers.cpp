#include "engine/core/roof/walkers.hpp"

#include <algorithm>
#include <numeric>
#include <qroof/detail/inverse_hessian.hpp>
#include <qroof/detail/secant_memory.hpp>
#include <qroof/line_search.hpp>

#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::roof {
namespace {

/// Armijo's share of the predicted decrease, and the rounding of an excess.
constexpr double sufficient_decrease = 1e-4;
constexpr double rounding_of_excess = 1e-15;
/// A walker has arrived when its next step would gain less than these shares of the tolerance and
/// of its excess, three times running. Only the sign and rough size of a large excess matter.
constexpr double share_of_tolerance = 0.01;
constexpr double share_of_excess = 1e-4;
constexpr int steps_at_rest = 3;
/// Relative to the point. A longer step would only turn towards its own direction.
constexpr double longest_step = 0.7;
/// A rejected step shrinks by a factor between these; after so many tries only rounding is left.
constexpr double most_shrinking = 0.02;
constexpr double least_shrinking = 0.6;
constexpr int most_rejections = 8;
/// Up to so many real unknowns a walker keeps its whole inverse Hessian. Past that it keeps some
/// steps, and more of them at a kink, which makes some directions far stiffer than others.
constexpr Index longest_with_hessian = 64;
constexpr Index secants_if_smooth = 5;
constexpr Index secants_at_kinks = 30;
/// A walker that is still moving then is followed further by the next search.
constexpr Index most_steps = 400;
/// On 1 − overlap². This near a member, a walker has found nothing new.
constexpr double near_member = 1e-3;
/// A member on a kink lies in a basin that is much narrower, and a violator may lie just beside it.
constexpr double near_member_at_kinks = 1e-5;
/// States in different orbits can be alike, so with a symmetry its excess must be as small too.
constexpr double excess_near_member = 1e-4;

/// One descent, which asks for a point at a time so that all of them share each batch.
class Walker {
 public:
  static constexpr Index vector_count(Index length) {
    return 5 + (length <= longest_with_hessian ? detail::InverseHessian::vectors(length) : 0);
  }

  void start(double* memory, Index length, Index capacity, double first_scale) {
    n_ = length;
    point_ = memory;
    gradient_ = point_ + n_;
    uphill_ = gradient_ + n_;
    trial_ = uphill_ + n_;
    trial_gradient_ = trial_ + n_;
    scale_ = first_scale;
    if (has_hessian()) return hessian_.start(trial_gradient_ + n_, n_, first_scale);
    secants_.reset(n_, capacity);
  }

  [[nodiscard]] Complex* trial() const { return as_complex(trial_); }
  [[nodiscard]] Complex* trial_gradient() const { return as_complex(trial_gradient_); }
  [[nodiscard]] const Complex* point() const { return as_complex(point_); }
  [[nodiscard]] double value() const { return value_; }

  /// Takes ∇(F − ySy†) at the trial point and sets the next one. False once it has arrived.
  template <int W>
  bool advance(double tolerance) {
    const double inverse_square = 1 / detail::dot<W>(n_, trial_, trial_);
    const double value = numerator * inverse_square;
    combine<W>(trial_gradient_, inverse_square, trial_gradient_, -2 * value * inverse_square,
               trial_);
    if (value_ != INFINITY) {
      const LinePoint here{step_, value, -detail::dot<W>(n_, uphill_, trial_gradient_)};
      if (!(value <= value_ + sufficient_decrease * step_ * slope_ + rounding_of_excess))
        return retreat<W>(here);
      if (!has_hessian()) remember<W>(here);
    }
    std::swap(point_, trial_);
    std::swap(gradient_, trial_gradient_);
    value_ = value;
    rejections_ = 0;

    slope_ = -find_direction<W>();
    const bool settled =
        -slope_ < share_of_tolerance * tolerance + share_of_excess * std::abs(value_);
    settled_steps_ = settled ? settled_steps_ + 1 : 0;
    if (settled_steps_ >= steps_at_rest || !(slope_ < 0)) return false;
    step_ = std::min(
        1.0, longest_step / std::sqrt(detail::dot<W>(n_, uphill_, uphill_) * inverse_square));
    combine<W>(trial_, 1, point_, -step_, uphill_);
    return true;
  }

  double numerator = 0;  ///< F − ySy† at the trial point

 private:
  [[nodiscard]] bool has_hessian() const { return n_ <= longest_with_hessian; }

  /// Sets `uphill_`, and returns its product with the gradient.
  template <int W>
  double find_direction() {
    if (has_hessian()) {
      hessian_.update<W>(step_, trial_gradient_, gradient_, uphill_);
      return detail::dot<W>(n_, gradient_, uphill_);
    }
    const auto pass = [n = n_, q = uphill_](auto... terms) {
      return detail::combine_then_dot<W>(n, q, terms...);
    };
    return secants_.apply(gradient_, uphill_, scale_, pass, [] { return false; });
  }

  template <int W>
  void combine(double* to, double a, const double* x, double b, const double* y) const {
    for (Index i = 0, n = n_; i < n; i += W) {
      (a * Lanes<W>::load(x + i) + b * Lanes<W>::load(y + i)).store(to + i);
    }
  }

  template <int W>
  bool retreat(const LinePoint& here) {
    const double guess = interpolate_minimum({0, value_, slope_}, here);
    step_ = std::isfinite(guess)
                ? std::clamp(guess, most_shrinking * step_, least_shrinking * step_)
                : least_shrinking / 2 * step_;
    combine<W>(trial_, 1, point_, -step_, uphill_);
    return ++rejections_ < most_rejections;
  }

  template <int W>
  void remember(const LinePoint& here) {
    const double curvature = step_ * (here.slope - slope_);
    if (!(curvature > 0)) {
      // The slope is steepening, and the old curvatures would only hold the walker back.
      scale_ *= 4;
      return;
    }
    double* change = secants_.next_change();
    combine<W>(secants_.next_step(), -step_, uphill_, 0, uphill_);
    combine<W>(change, 1, trial_gradient_, -1, gradient_);
    scale_ = curvature / (detail::dot<W>(n_, change, change) + 1e-200);
    secants_.keep(curvature);
  }

  detail::InverseHessian hessian_;
  detail::SecantMemory secants_;
  Index n_ = 0;
  double* point_ = nullptr;
  double* gradient_ = nullptr;
  double* uphill_ = nullptr;
  double* trial_ = nullptr;
  double* trial_gradient_ = nullptr;
  double value_ = INFINITY;
  double step_ = 0;
  double slope_ = 0;
  double scale_ = 1;
  int settled_steps_ = 0;
  int rejections_ = 0;
};

class Swarm {
 public:
  Swarm(const Landscape& landscape, const Matrix& starts)
      : land_(landscape),
        r_(starts.cols()),
        walkers_(starts.rows()),
        batch_(starts.size(), 3),
        terms_(starts.rows()) {
    const Index length = detail::padded_length(2 * r_);
    auto* memory = memory_.get<double>(starts.rows() * Walker::vector_count(length) * length);
    const double width = land_.sum.smoothing_width();
    for (Index i = 0; i < starts.rows(); ++i) {
      Walker& walker = walkers_[i];
      walker.start(memory + i * Walker::vector_count(length) * length, length,
                   width > 0 ? secants_at_kinks : secants_if_smooth, width > 0 ? width : 1);
      for (Index j = 0; j < r_; ++j) walker.trial()[j] = starts(i, j);
      active_.push_back(&walker);
    }
  }

  Minima run() {
    for (Index step = 1; !active_.empty() && step <= most_steps; ++step) {
      evaluate();
      advance(step % 4 == 0);
      if (step % 4 == 0 && !land_.go_on()) break;
    }
    arrived_.insert(arrived_.end(), active_.begin(), active_.end());
    const auto count = static_cast<Index>(arrived_.size());
    Minima minima{Matrix(count, r_), RealVector(count)};
    for (Index i = 0; i < count; ++i) {
      minima.excess(i) = arrived_[i]->value();
      for (Index j = 0; j < r_; ++j) minima.points(i, j) = arrived_[i]->point()[j];
    }
    minima.points = unit_rows(minima.points);
    return minima;
  }

 private:
  [[nodiscard]] Index count() const { return static_cast<Index>(active_.size()); }
  MatrixView batch(Index which) { return {batch_.col(which).data(), count(), r_}; }

  /// Leaves the trial points in batch 0.
  void evaluate() {
    MatrixView y = batch(0);
    MatrixView scratch = batch(1);
    MatrixView slopes = batch(2);
    for (Index i = 0; i < count(); ++i) {
      const Complex* trial = active_[i]->trial();
      for (Index j = 0; j < r_; ++j) {
        y(i, j) = trial[j];
        scratch(i, j) = land_.to_rows(j) * trial[j];
      }
    }
    land_.sum.evaluate_terms({scratch.data(), count(), r_}, {terms_.data(), count()}, &slopes);
    land_.orbits.times(y, land_.multiplier, scratch);
    for (Index i = 0; i < count(); ++i) {
      Complex* gradient = active_[i]->trial_gradient();
      double quadratic = 0;
      for (Index j = 0; j < r_; ++j) {
        gradient[j] = land_.to_rows(j) * slopes(i, j) - 2.0 * scratch(i, j);
        quadratic += (std::conj(y(i, j)) * scratch(i, j)).real();
      }
      active_[i]->numerator = terms_(i) - quadratic;
    }
  }

  void advance(bool look_for_members) {
    const MatrixView y = batch(0);
    RealMatrix alike;
    if (look_for_members) alike = land_.orbits.likeness(unit_rows(y), land_.members);
    Index kept = 0;
    in_lanes([&]<int W>() {
      for (Index i = 0; i < y.rows(); ++i) {
        Walker* walker = active_[i];
        const bool moving = walker->advance<W>(land_.tolerance);
        if (look_for_members && at_member(*walker, alike, i)) continue;
        if (moving) {
          active_[kept++] = walker;
        } else {
          arrived_.push_back(walker);
        }
      }
    });
    active_.resize(kept);
  }

  [[nodiscard]] bool at_member(const Walker& walker, const RealMatrix& alike, Index i) const {
    if (alike.cols() == 0 || (land_.members_at_zero && walker.value() < 0)) return false;
    if (!land_.orbits.trivial() && walker.value() > excess_near_member) return false;
    const bool kinks = land_.sum.smoothing_width() > 0;
    return alike.row(i).maxCoeff() > 1 - (kinks ? near_member_at_kinks : near_member);
  }

  const Landscape& land_;
  Index r_;
  LaneBuffer memory_;
  std::vector<Walker> walkers_;
  std::vector<Walker*> active_;
  std::vector<Walker*> arrived_;
  Matrix batch_;
  RealVector terms_;
};

}  // namespace

Minima join(const Minima& a, const Minima& b) {
  Minima both{stack_rows(a.points, b.points), RealVector(a.excess.size() + b.excess.size())};
  both.excess.head(a.excess.size()) = a.excess;
  both.excess.tail(b.excess.size()) = b.excess;
  return both;
}

Minima lowest_distinct(const Orbits& orbits, const Minima& all, double ceiling, double distance,
                       Index limit) {
  std::vector<Index> order = ascending_order(all.excess);
  std::erase_if(order, [&](Index i) { return all.excess(i) >= ceiling; });
  // A batch at a time against those kept, since there may be thousands and few are distinct.
  std::vector<Index> kept;
  for (auto first = order.begin(); first != order.end() && std::ssize(kept) < limit;) {
    std::vector<Index> rows = kept;
    const auto last = first + std::min<Index>(batch_size, order.end() - first);
    rows.insert(rows.end(), first, last);
    const RealMatrix alike =
        orbits.likeness(select_rows(all.points, rows), select_rows(all.points, {first, last}));
    const Index before = std::ssize(kept);
    std::vector<Index> places(before);
    std::iota(places.begin(), places.end(), 0);
    for (Index i = 0; first != last; ++first, ++i) {
      const auto near = [&](Index place) { return alike(place, i) > 1 - distance; };
      if (std::ssize(kept) == limit || std::any_of(places.begin(), places.end(), near)) continue;
      kept.push_back(*first);
      places.push_back(before + i);
    }
  }
  Minima lowest{select_rows(all.points, kept), RealVector(std::ssize(kept))};
  for (Index i = 0; i < std::ssize(kept); ++i) lowest.excess(i) = all.excess(kept[i]);
  return lowest;
}

Minima walk_down(const Landscape& landscape, const Matrix& starts) {
  std::vector<Minima> parts((starts.rows() + batch_size - 1) / batch_size);
  share_out(std::ssize(parts), [&](Index i) {
    const Index first = i * batch_size;
    parts[i] =
        Swarm(landscape, starts.middleRows(first, std::min(batch_size, starts.rows() - first)))
            .run();
  });
  Minima all{Matrix(0, starts.cols()), {}};
  for (const Minima& part : parts) all = join(all, part);
  return all;
}

}  // namespace qroof::roof
