#include "engine/analysis/threshold/separability.hpp"

#include <fmt/format.h>

#include <qroof/rounding.hpp>

#include "engine/analysis/threshold/mixture_search.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/interval.hpp"
#include "engine/core/roof/monitor.hpp"
#include "engine/core/roof/options.hpp"

namespace qroof {
namespace threshold {
namespace {

/// A bracket of this width is closed, unless the accuracy asks for less.
constexpr double closed_bracket = 1e-6;
/// In units of about a second on one core: before a search, for a verdict, and for a bracket that
/// has no time limit.
constexpr double glancing_effort = 0.02;
constexpr double deciding_effort = 3;
constexpr double bracketing_effort = 30;
/// The rest of a time limit is for checking and saving the certificates.
constexpr double share_of_time_limit = 0.97;
/// A verdict is sought with this much room, which rounding cannot take away.
constexpr double room_for_rounding = 1e-9;
/// A search that has put the threshold this many times nearer to its estimate than to 1 has
/// decided.
constexpr double clearly_below_one = 10;

SolveOptions with_time_to_conclude(SolveOptions options) {
  options.time_limit *= share_of_time_limit;
  return options;
}

/// The two searches on one state, under one clock.
class Searches {
 public:
  Searches(const Spectrum& state, const FreeStates& free, const SolveOptions& options)
      : free_(free),
        options_(with_time_to_conclude(options)),
        monitor_(options_),
        rho_(state.density_matrix()) {}

  void find_mixture(const std::function<bool(const MixtureFound&)>& is_enough) {
    run([&] {
      search_mixture(rho_, free_, options_.seed, [&](const MixtureFound& now) {
        if (monitor_.stopped()) return false;
        found = now;
        return report("mixture", HUGE_VAL) && !is_enough(now);
      });
    });
    if (found.steps == 0)
      found.reached = found.estimate = visibility_from_below(rho_, 0, free_, {});
  }

  FreeWitness find_witness(const WitnessGoal& goal) {
    if (monitor_.stopped()) return {};
    const Cancellation never([] { return false; });
    const Team team(roof::threads_for(options_));
    return search_witness(rho_, free_, goal, [&](double upper, Index level) {
      return report(fmt::format("extension level {}", level), upper);
    });
  }

  void note_stop(Separability& result, const char* what) const {
    if (!monitor_.stopped()) return;
    result.stopped = monitor_.reason();
    result.warnings.push_back(fmt::format("{}; the {} is the best so far", monitor_.cause(), what));
  }

  void require_finished() const {
    if (monitor_.stopped()) monitor_.give_up("looking for a free mixture");
  }

  MixtureFound found;

 private:
  void run(const std::function<void()>& work) {
    monitor_.finishes([&] {
      const Team team(roof::threads_for(options_));
      work();
    });
  }

  bool report(std::string stage, double upper) {
    Progress now{.cardinality = std::max<Index>(found.mixture.kets.rows(), 1),
                 .iterations = found.steps,
                 .prover = std::move(stage),
                 .threshold_lower = std::min(found.reached, 1.0)};
    if (upper <= 1) now.threshold_upper = upper;
    return monitor_.go_on(now);
  }

  const FreeStates& free_;
  SolveOptions options_;
  roof::Monitor monitor_;
  Matrix rho_;
};

void require_searchable(const Spectrum& state) {
  if (state.dimension() <= largest_searched_dimension) return;
  throw InputError(fmt::format("a threshold needs a dimension of at most {}, and this state has {}",
                               largest_searched_dimension, state.dimension()));
}

std::string cut_text(const Partition& sides) {
  return fmt::format("{}|{}", fmt::join(sides[0], ","), fmt::join(sides[1], ","));
}

}  // namespace
}  // namespace threshold

std::optional<FreeStates> free_states_of(const MeasureSource& measure) {
  try {
    return facts::read_free_states(measure.make()->declared_facts(), measure.dims);
  } catch (const std::invalid_argument& malformed) {
    throw InputError(measure.label + ": " + malformed.what());
  }
}

double free_visibility(const Spectrum& state, const FreeStates& free, const SolveOptions& options) {
  if (free.holds_every_ket()) return 1;
  threshold::require_searchable(state);
  threshold::Searches searches(state, free, options);
  searches.find_mixture([](const threshold::MixtureFound&) { return false; });
  searches.require_finished();
  return searches.found.estimate;
}

Separability decide(const Spectrum& state, const FreeStates& free, const SolveOptions& options) {
  using namespace threshold;
  Separability result;
  conclude(state, free, result);
  if (result.free || state.dimension() > largest_searched_dimension) return result;
  Searches searches(state, free, options);
  WitnessGoal goal{
      .enough = 1 - room_for_rounding, .estimate = 1, .useless = 1, .effort = deciding_effort};
  WitnessGoal glance = goal;
  glance.effort = glancing_effort;
  glance.levels = 1;
  result.witness = searches.find_witness(glance);
  conclude(state, free, result);
  if (result.free) return result;
  searches.find_mixture([](const MixtureFound& now) {
    return now.reached > 1 + room_for_rounding ||
           clearly_below_one * (now.ceiling - now.reached) < 1 - now.ceiling;
  });
  result.mixture = searches.found.mixture;
  // A free state of lower rank lies at 1 exactly, where no witness can be found.
  if (searches.found.ceiling < 1 - room_for_rounding) {
    goal.estimate = searches.found.estimate;
    result.witness = searches.find_witness(goal);
  }
  conclude(state, free, result);
  searches.note_stop(result, "verdict");
  return result;
}

Separability free_threshold(const Spectrum& state, const FreeStates& free,
                            const SolveOptions& options, bool prove) {
  using namespace threshold;
  require_searchable(state);
  Searches searches(state, free, options);
  const MixtureFound& found = searches.found;
  if (free.holds_every_ket()) {
    searches.found = {.reached = 1, .estimate = 1, .ceiling = 1, .converged = true};
  } else {
    searches.find_mixture(
        [](const MixtureFound& now) { return now.reached > 1 + room_for_rounding; });
  }
  Separability result{.has_threshold = true, .threshold = std::min(found.estimate, 1.0)};
  if (prove) {
    result.mixture = found.mixture;
    if (found.ceiling < 1 - room_for_rounding) {
      const double width = std::max(closed_bracket, options.accuracy);
      result.witness =
          searches.find_witness({.enough = std::min(found.reached + width, 1.0) - room_for_rounding,
                                 .estimate = found.estimate,
                                 .effort = options.time_limit > 0 ? HUGE_VAL : bracketing_effort});
    }
    conclude(state, free, result);
    result.threshold = std::clamp(*result.threshold, result.threshold_lower.value_or(0),
                                  result.threshold_upper.value_or(1));
  } else if (const double change = roof::input_change(state).size;
             change > closed_bracket * free_radius(free)) {
    result.warnings.push_back(input_warning(state, "the threshold's last digits"));
  }
  const double open = std::min(found.ceiling, 1.0) - found.reached;
  if (!found.converged && open > closed_bracket) {
    result.warnings.push_back(
        fmt::format("the search for the threshold has not converged: it lies between about {:.7f} "
                    "and {:.7f}",
                    found.reached, found.reached + open));
  }
  searches.note_stop(result, prove ? "threshold's bracket" : "threshold");
  return result;
}

double arithmetic_error(const Spectrum& state) {
  const roof::InputChange change = roof::input_change(state);
  return (change.by_arithmetic ? change.size : state.diagonalisation_error) +
         rounding::sum_error(state.dimension() + state.rank(), 2);
}

std::string input_warning(const Spectrum& state, const std::string& claim) {
  return fmt::format("{} may not hold for your state: {}, and that could account for it", claim,
                     roof::input_change(state).words);
}

void conclude(const Spectrum& state, const FreeStates& free, Separability& found) {
  using namespace threshold;
  // Another machine's check rounds otherwise, by far less than this.
  constexpr double leeway = 1e-10;
  const Cancellation never([] { return false; });
  const Matrix rho = state.density_matrix();
  const auto bracket_within = [&](double error) {
    const double lower = visibility_from_below(rho, error, free, found.mixture);
    return std::pair(free.holds_every_ket() ? lower : std::min(lower * (1 - leeway), 1.0),
                     visibility_from_above(rho, error, free, found.witness) * (1 + leeway));
  };
  const auto [lower, upper] = bracket_within(arithmetic_error(state));
  found.threshold_lower = lower;
  found.threshold_upper = upper <= 1 ? std::optional(upper) : std::nullopt;
  found.free = lower == 1 || upper < 1 ? std::optional(lower == 1) : std::nullopt;
  found.verdict = verdict_text(free, found.free);
  found.free_distance.reset();
  if (!found.free)
    found.free_distance = (1 - lower) * traceless(rho).norm() + arithmetic_error(state);

  found.warnings.clear();
  const roof::InputChange change = roof::input_change(state);
  if (change.by_arithmetic) return;
  const auto [least, most] = bracket_within(arithmetic_error(state) + change.size);
  if (found.free && least < 1 && most >= 1) {
    found.warnings.push_back(input_warning(state, fmt::format("the verdict '{}'", found.verdict)));
  } else if (found.has_threshold && lower - least > std::min(upper, 1.0) - lower) {
    found.warnings.push_back(fmt::format(
        "the bracket is for the state that was solved: {}, which widens it to {:.7f} to "
        "{:.7f}",
        change.words, least - 5e-8, std::min(most + 5e-8, 1.0)));
  }
}

std::string verdict_text(const FreeStates& free, std::optional<bool> is_free) {
  const auto either = [&](const std::string& yes, const std::string& no) {
    return !is_free ? "undecided whether " + yes : *is_free ? yes : no;
  };
  const Partition& first = free.partitions.front();
  if (free.partitions.size() == 1 && first.size() == 2) {
    const std::string across = " across " + threshold::cut_text(first);
    if (free.rank == 1) return either("separable" + across, "entangled" + across);
    return either(fmt::format("of Schmidt number at most {}{}", free.rank, across),
                  fmt::format("of Schmidt number at least {}{}", free.rank + 1, across));
  }
  if (free.depth == 1) return either("fully separable", "entangled: not fully separable");
  if (free.depth == std::ssize(free.dims) - 1)
    return either("biseparable", "genuinely multipartite entangled");
  return either(fmt::format("of entanglement depth at most {}", free.depth),
                fmt::format("of entanglement depth at least {}", free.depth + 1));
}

}  // namespace qroof
