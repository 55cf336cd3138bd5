#include "engine/pipeline/find/minimum.hpp"

#include <algorithm>
#include <array>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

namespace qroof::pipeline {
namespace {

using CubePoint = std::vector<double>;

/// Comparing values places a smooth minimum only to the root of their noise. So a descent goes this
/// far, and Newton steps with wide differences do the rest.
constexpr double coarse_tolerance = 1e-4;
constexpr double difference_step = 1e-3;
constexpr std::size_t max_starts = 3;

/// Halton's sequence, after the centre.
CubePoint spread_point(std::size_t number, std::size_t dimension) {
  constexpr std::array<std::size_t, 8> primes{2, 3, 5, 7, 11, 13, 17, 19};
  CubePoint x(dimension, number == 0 ? 0.5 : 0);
  for (std::size_t d = 0; d < dimension; ++d) {
    double unit = 1;
    for (std::size_t rest = number; rest > 0; rest /= primes.at(d)) {
      unit /= static_cast<double>(primes.at(d));
      x[d] += unit * static_cast<double>(rest % primes.at(d));
    }
  }
  return x;
}

CubePoint between(CubePoint from, const CubePoint& to, double share) {
  for (std::size_t d = 0; d < from.size(); ++d) from[d] += share * (to[d] - from[d]);
  return from;
}

CubePoint moved(CubePoint x, std::size_t d, double step) {
  x[d] += step;
  return x;
}

double largest_difference(const CubePoint& a, const CubePoint& b) {
  double largest = 0;
  for (std::size_t d = 0; d < a.size(); ++d) largest = std::max(largest, std::abs(a[d] - b[d]));
  return largest;
}

/// Nelder and Mead's method.
CubePoint simplex_descent(const std::function<double(const CubePoint&)>& f, const CubePoint& start,
                          double size, double tolerance) {
  constexpr std::size_t steps_for_each_dimension = 500;
  const std::size_t n = start.size();
  std::vector<CubePoint> corners{start};
  for (std::size_t d = 0; d < n; ++d) corners.push_back(moved(start, d, size));
  for (std::size_t step = 0;; ++step) {
    std::ranges::stable_sort(corners, {}, f);
    const auto is_near = [&](const auto& x) {
      return largest_difference(x, corners[0]) <= tolerance;
    };
    if (std::ranges::all_of(corners, is_near) || step == steps_for_each_dimension * n)
      return corners[0];
    CubePoint centre = corners[0];
    for (std::size_t c = 1; c < n; ++c)
      centre = between(centre, corners[c], 1 / static_cast<double>(c + 1));
    CubePoint& worst = corners[n];
    const CubePoint mirrored = between(centre, worst, -1);
    if (f(mirrored) < f(corners[n - 1])) {
      const CubePoint further = between(centre, worst, -2);
      worst = f(mirrored) < f(corners[0]) && f(further) < f(mirrored) ? further : mirrored;
      continue;
    }
    const CubePoint nearer = between(centre, worst, f(mirrored) < f(worst) ? -0.5 : 0.5);
    if (f(nearer) < std::min(f(mirrored), f(worst))) {
      worst = nearer;
    } else {
      for (CubePoint& corner : corners) corner = between(corners[0], corner, 0.5);
    }
  }
}

class MinimumSearch {
 public:
  MinimumSearch(const std::function<double(const CubePoint&)>& f, const MinimumSettings& settings)
      : f_(f), settings_(settings) {}

  Minimum run() && {
    const std::vector<CubePoint> starts =
        settings_.dimension == 1 ? even_starts() : spread_starts();
    const double coarse = std::max(coarse_tolerance, settings_.tolerance);
    CubePoint start;
    for (const CubePoint& candidate : starts) {
      const CubePoint end = descend(candidate, coarse);
      if (!start.empty() && value(end) >= value(result_.at) - settings_.noise) continue;
      start = candidate;
      result_.at = end;
    }
    if (!polish()) {
      result_.at = descend(start, settings_.tolerance);
      result_.error = resolution();
    }
    if (has_flat_direction_) result_.error.reset();
    return std::move(result_);
  }

 private:
  double value(const CubePoint& x) {
    const auto known = known_.find(x);
    return known != known_.end() ? known->second : known_[x] = f_(x);
  }

  std::vector<CubePoint> lowest(std::vector<CubePoint> points) {
    std::ranges::stable_sort(points, {}, [&](const CubePoint& x) { return value(x); });
    points.resize(std::min(points.size(), max_starts));
    return points;
  }

  [[nodiscard]] double cell() const { return 1 / static_cast<double>(settings_.count - 1); }

  std::vector<CubePoint> even_starts() {
    std::vector<std::pair<double, double>> scan;
    for (std::size_t i = 0; i < settings_.count; ++i) {
      const double x = static_cast<double>(i) / static_cast<double>(settings_.count - 1);
      scan.emplace_back(x, value({x}));
    }
    result_.samples = {scan.begin(), scan.end()};
    // Each stretch of equal samples that is lower than its neighbours counts once.
    std::vector<CubePoint> dips;
    bool falling = true;
    for (std::size_t i = 0, bottom = 0; i <= scan.size(); ++i) {
      const bool rises = i == scan.size() || scan[i].second > scan[bottom].second + settings_.noise;
      if (rises && falling) dips.push_back({scan[bottom].first});
      if (rises || scan[i].second < scan[bottom].second - settings_.noise) {
        falling = !rises;
        bottom = i;
      }
    }
    result_.minima_seen = dips.size();
    return lowest(dips);
  }

  std::vector<CubePoint> spread_starts() {
    std::vector<CubePoint> points;
    points.reserve(settings_.count);
    for (std::size_t i = 0; i < settings_.count; ++i)
      points.push_back(spread_point(i, settings_.dimension));
    return {lowest(points)[0]};
  }

  CubePoint descend(const CubePoint& start, double tolerance) {
    CubePoint x = start.size() == 1 ? along_line(start[0], tolerance) : in_cube(start, tolerance);
    if (value(start) <= value(x)) x = start;
    for (std::size_t d = 0; d < x.size(); ++d) {
      CubePoint on_face = x;
      on_face[d] = std::round(x[d]);
      const double rounding = 1e-14 * std::abs(value(x));
      if (std::abs(on_face[d] - x[d]) <= 4 * tolerance && value(on_face) <= value(x) + rounding)
        x = on_face;
    }
    return x;
  }

  CubePoint along_line(double start, double tolerance) {
    const double low = std::max(start - cell(), 0.0);
    const double high = std::min(start + cell(), 1.0);
    const auto height = [&](double share) { return value({std::lerp(low, high, share)}); };
    const int bits = 3 - std::ilogb(tolerance / (high - low));
    std::uintmax_t steps = 100;
    return {std::lerp(low, high,
                      boost::math::tools::brent_find_minima(height, 0.0, 1.0, bits, steps).first)};
  }

  /// Through x = sin² y, under which the cube has no boundary.
  CubePoint in_cube(CubePoint angles, double tolerance) {
    const auto point_at = [](CubePoint y) {
      for (double& each : y) each = std::pow(std::sin(each), 2);
      return y;
    };
    const auto height = [&](const CubePoint& y) { return value(point_at(y)); };
    for (double& each : angles) each = std::asin(std::sqrt(each));
    angles = simplex_descent(height, angles, std::numbers::pi / 16, coarse_tolerance);
    // A simplex can collapse on a ridge, and a fresh one then goes on.
    constexpr int max_restarts = 8;
    for (int restart = 0; restart < max_restarts && tolerance < coarse_tolerance; ++restart) {
      const double before = height(angles);
      angles = simplex_descent(height, angles, 10 * coarse_tolerance, tolerance);
      if (height(angles) > before - settings_.noise) break;
    }
    return point_at(angles);
  }

  /// Newton's step in the `free` coordinates. Nothing unless the function is smooth and convex.
  std::optional<CubePoint> newton_point(CubePoint x, const std::vector<std::size_t>& free,
                                        double h) {
    const std::size_t n = free.size();
    const double centre = value(x);
    std::vector<CubePoint> rows(n, CubePoint(n + 1));  // the Hessian, and beside it the gradient
    const auto even = [&](std::size_t d, double step) {
      return value(moved(x, d, step)) + value(moved(x, d, -step)) - 2 * centre;
    };
    const auto odd = [&](std::size_t d, double step) {
      return value(moved(x, d, step)) - value(moved(x, d, -step));
    };
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t d = free[i];
      rows[i][i] = even(d, h) / (h * h);
      // At a kink, the curvature doubles when the step is halved.
      if (!(std::abs(even(d, 2 * h) / (4 * even(d, h)) - 1) < 0.05 && rows[i][i] > 0)) return {};
      rows[i][n] = (8 * odd(d, h) - odd(d, 2 * h)) / (12 * h);
      for (std::size_t j = 0; j < i; ++j) {
        const double diagonal = value(moved(moved(x, d, h), free[j], h)) +
                                value(moved(moved(x, d, -h), free[j], -h)) - 2 * centre;
        rows[i][j] = rows[j][i] = (diagonal - even(d, h) - even(free[j], h)) / (2 * h * h);
      }
    }
    for (std::size_t i = 0; i < n; ++i) {
      const double pivot_share = rows[i][i] * h * h / even(free[i], h);
      constexpr double unresolved = 1e-4;  // by differences with this step
      has_flat_direction_ = std::abs(pivot_share) < unresolved;
      if (pivot_share < unresolved) return {};
      for (std::size_t j = 0; j < n; ++j) {
        const double factor = j == i ? 0 : rows[j][i] / rows[i][i];
        for (std::size_t k = 0; k <= n; ++k) rows[j][k] -= factor * rows[i][k];
      }
    }
    for (std::size_t i = 0; i < n; ++i) x[free[i]] -= rows[i][n] / rows[i][i];
    return x;
  }

  /// False if that does not settle the minimum.
  bool polish() {
    CubePoint x = result_.at;
    std::vector<std::size_t> free;
    double h = 2 * difference_step;
    for (std::size_t d = 0; d < x.size(); ++d) {
      const double to_face = std::min(x[d], 1 - x[d]);
      if (to_face == 0) {
        const double inward = x[d] == 0 ? coarse_tolerance : -coarse_tolerance;
        if (value(moved(x, d, inward / 100)) <= value(x)) return false;
        continue;
      }
      free.push_back(d);
      h = std::min(h, to_face / 4);
    }
    double step = 0;
    for (int round = 0; round < 4; ++round) {
      const std::optional<CubePoint> next = newton_point(x, free, round == 0 ? h : h / 2);
      if (!next) return false;
      step = largest_difference(x, *next);
      if (largest_difference(result_.at, *next) > h) return false;
      x = *next;
      if (round > 0 && step <= 10 * settings_.tolerance) break;
    }
    if (value(x) > value(result_.at) + settings_.noise) return false;
    result_.at = x;
    result_.error = std::max(step, settings_.tolerance);
    return true;
  }

  /// How far to go along any axis, until the function has surely risen.
  std::optional<double> resolution() {
    const CubePoint& x = result_.at;
    constexpr double farthest = 0.03;
    double step = settings_.tolerance;
    for (std::size_t d = 0; d < x.size(); ++d) {
      for (const double direction : {-1.0, 1.0}) {
        const auto is_level = [&] {
          const CubePoint near = moved(x, d, direction * step);
          return near[d] >= 0 && near[d] <= 1 && value(near) <= value(x) + settings_.noise;
        };
        while (is_level()) {
          step *= 4;
          if (step > farthest) return std::nullopt;
        }
      }
    }
    return step;
  }

  const std::function<double(const CubePoint&)>& f_;
  MinimumSettings settings_;
  std::map<CubePoint, double> known_;
  Minimum result_;
  bool has_flat_direction_ = false;
};

}  // namespace

Minimum find_minimum(const std::function<double(const std::vector<double>&)>& f,
                     const MinimumSettings& settings) {
  return MinimumSearch(f, settings).run();
}

}  // namespace qroof::pipeline
