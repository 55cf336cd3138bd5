#include "engine/pipeline/find/crossings.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <optional>
#include <utility>

namespace qroof::pipeline {
namespace {

constexpr std::uintmax_t max_root_steps = 100;
/// A fit with a higher power is the tail of an exponential.
constexpr double max_vanishing_power = 6;
/// In units of the noise, of which a single value may have several.
constexpr double clear_of_noise = 10;

struct Sample {
  double x;
  double y;
};

/// y = c |x − zero|^power, seen from the nearest of the samples.
struct PowerLaw {
  double distance;
  double power;
};

/// Through three positive samples on one side of the zero. Nothing if they fall no faster than an
/// exponential.
std::optional<PowerLaw> power_law(Sample near, Sample middle, Sample far) {
  if (!(0 < near.y && near.y < middle.y && middle.y < far.y)) return std::nullopt;
  const double to_middle = std::abs(middle.x - near.x);
  const double to_far = std::abs(far.x - near.x);
  const double rise = std::log(middle.y / near.y);
  const auto power_at = [&](double distance) { return rise / std::log1p(to_middle / distance); };
  const auto misfit = [&](double log_distance) {
    const double distance = std::exp(log_distance);
    return power_at(distance) * std::log1p(to_far / distance) - std::log(far.y / near.y);
  };
  const double shortest = std::log(1e-12 * to_middle);
  const double longest = std::log(1e4 * to_far);
  if (!(misfit(shortest) < 0 && misfit(longest) > 0)) return std::nullopt;
  std::uintmax_t steps = max_root_steps;
  const auto close = [](double a, double b) { return b - a < 1e-12; };
  const double distance =
      std::exp(boost::math::tools::toms748_solve(misfit, shortest, longest, close, steps).first);
  return PowerLaw{distance, power_at(distance)};
}

/// A zero that cannot be told from an end of the range is at that end.
Crossing within_range(double at, double error) {
  if (at <= error) return {0, error};
  return {at >= 1 - error ? 1 : at, error};
}

class CrossingSearch {
 public:
  CrossingSearch(const std::function<double(double)>& f, const CrossingSettings& settings)
      : f_(f), settings_(settings) {}

  Crossings run() && {
    for (std::size_t i = 0; i < settings_.count; ++i) {
      const double x = static_cast<double>(i) / static_cast<double>(settings_.count - 1);
      result_.samples.emplace(x, value(x));
    }
    look_into_dips();
    for (auto a = result_.samples.begin(), b = std::next(a); b != result_.samples.end(); a = b++) {
      const int before = sign_of(a->second);
      const int after = sign_of(b->second);
      if (before == after) continue;
      const std::optional<Crossing> crossing =
          before != 0 ? approach(a->first, b->first, before) : approach(b->first, a->first, after);
      if (crossing) add({crossing->at, crossing->error, before, after});
    }
    // An end at which the function is zero, such as a product state at time 0, is no rival.
    const auto at_end = [](const Crossing& c) { return c.at == 0 || c.at == 1; };
    if (!std::ranges::all_of(result_.found, at_end)) std::erase_if(result_.found, at_end);
    return std::move(result_);
  }

 private:
  double value(double x) {
    const auto known = known_.find(x);
    return known != known_.end() ? known->second : known_[x] = f_(x);
  }

  [[nodiscard]] int sign_of(double y) const {
    if (y > settings_.noise) return 1;
    return settings_.is_signed && y < -settings_.noise ? -1 : 0;
  }

  /// A narrow stretch of the other sign may lie between the samples, where they come nearest to it.
  void look_into_dips() {
    struct Reached {};
    constexpr int bits = 26;
    constexpr int max_dips = 8;
    const std::vector<std::pair<double, double>> scan(result_.samples.begin(),
                                                      result_.samples.end());
    for (int i = 1, dips = 0; i + 1 < std::ssize(scan) && dips < max_dips; ++i) {
      const double y = scan[i].second;
      const double side = y > 0 ? 1 : -1;
      const double least = std::min(side * scan[i - 1].second, side * scan[i + 1].second);
      const double most = std::max(side * scan[i - 1].second, side * scan[i + 1].second);
      // A V that reaches zero has its higher neighbour at twice the height at least.
      constexpr double steep = 1.5;
      if (side * y <= settings_.noise || least < side * y || most < steep * side * y) continue;
      ++dips;
      const auto height = [&](double share) {
        const double x = std::lerp(scan[i - 1].first, scan[i + 1].first, share);
        if (sign_of(value(x)) == sign_of(y)) return side * value(x);
        result_.samples.emplace(x, value(x));
        throw Reached();
      };
      try {
        std::uintmax_t steps = max_root_steps;
        boost::math::tools::brent_find_minima(height, 0.0, 1.0, bits, steps);
      } catch (const Reached&) {
        // it is among the samples now
      }
    }
  }

  /// The two sides of a place at which the function only touches zero are one crossing.
  void add(const Crossing& crossing) {
    if (!result_.found.empty()) {
      Crossing& last = result_.found.back();
      if (last.after == 0 && crossing.at - last.at <= 4 * (last.error + crossing.error)) {
        last = {(last.at + crossing.at) / 2, std::max(last.error, crossing.error), last.before,
                crossing.after};
        return;
      }
    }
    result_.found.push_back(crossing);
  }

  Crossing change_of_sign(double a, double b) {
    if (a > b) std::swap(a, b);
    const double slope = std::abs((value(b) - value(a)) / (b - a));
    std::uintmax_t steps = max_root_steps;
    const auto close = [&](double x, double y) { return y - x <= settings_.tolerance; };
    const auto [low, high] =
        boost::math::tools::toms748_solve([&](double x) { return value(x); }, a, b, close, steps);
    const double fall = value(low) - value(high);
    return {fall != 0 ? std::lerp(low, high, value(low) / fall) : low,
            std::max(settings_.tolerance, settings_.noise / slope)};
  }

  /// From `inside`, where the function has this sign, towards `outside`, where it has not. A small
  /// value is not yet the zero, so the steps follow a power law, and stay above the noise.
  std::optional<Crossing> approach(double inside, double outside, int sign) {
    const double noise = settings_.noise;
    const double toward = outside > inside ? 1 : -1;
    // A fit errs by the square of the distance that it bridges.
    const double near_enough = std::sqrt(settings_.tolerance) / 10;
    std::vector<Sample> path{{inside, sign * value(inside)}};
    while (true) {
      const Sample near = path.back();
      if (sign * value(outside) < -clear_of_noise * noise) return change_of_sign(near.x, outside);
      const double width = std::abs(outside - near.x);
      const std::size_t n = path.size();
      const auto law = n >= 3 ? power_law(near, path[n - 2], path[n - 3]) : std::nullopt;
      if (near.y <= clear_of_noise * noise || (law && law->distance <= near_enough)) {
        return extrapolated(near, toward, sign, law ? law->distance : width, near_enough);
      }
      if (width <= settings_.tolerance) return Crossing{(near.x + outside) / 2, width};  // a jump
      double step = width / 2;
      if (law) {
        const double left = std::max(0.2, std::pow(3 * noise / near.y, 1 / law->power));
        if ((1 - left) * law->distance < 0.95 * width) step = (1 - left) * law->distance;
      }
      const double x = near.x + toward * step;
      if (sign * value(x) > noise) {
        path.push_back({x, sign * value(x)});
      } else {
        outside = x;
      }
    }
  }

  /// By two fits to fresh samples that are about as far apart as `near` is from the zero.
  std::optional<Crossing> extrapolated(Sample near, double toward, int sign, double distance,
                                       double near_enough) {
    const double room = toward > 0 ? near.x : 1 - near.x;
    std::optional<PowerLaw> inner;
    std::optional<PowerLaw> outer;
    double spacing = 0;
    for (int round = 0; round < 4; ++round) {
      const double wanted = std::min(std::max(distance, near_enough), room / 7);
      if (wanted > spacing / 2 && wanted < 2 * spacing) break;
      spacing = wanted;
      const auto back = [&](double steps) {
        const double x = std::clamp(near.x - toward * steps * spacing, 0.0, 1.0);
        return Sample{x, sign * value(x)};
      };
      inner = power_law(near, back(1), back(3));
      outer = power_law(back(1), back(3), back(7));
      distance = inner ? inner->distance : distance / 8;
    }
    if (inner && outer && inner->power <= max_vanishing_power) {
      const double disagreement = std::abs(outer->distance - spacing - inner->distance);
      const double at = near.x + toward * distance;
      const double beyond = std::max({at - 1, -at, 0.0});
      const double error = std::max({settings_.tolerance, disagreement / 2, beyond});
      if (error <= std::max(distance / 8, near_enough)) return within_range(at, error);
    }
    // No power fits, but it falls too steeply to be fading.
    const double steep = sign * value(std::clamp(near.x - toward * near_enough, 0.0, 1.0));
    if (steep > 2 * near.y) {
      const double reach = near_enough * near.y / (steep - near.y);
      return within_range(near.x + toward * reach, std::max(settings_.tolerance, 4 * reach));
    }
    result_.fades.push_back(near.x);
    return std::nullopt;
  }

  const std::function<double(double)>& f_;
  CrossingSettings settings_;
  std::map<double, double> known_;
  Crossings result_;
};

}  // namespace

Crossings find_crossings(const std::function<double(double)>& f, const CrossingSettings& settings) {
  return CrossingSearch(f, settings).run();
}

}  // namespace qroof::pipeline
