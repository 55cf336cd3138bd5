#include "engine/analysis/threshold/classify.hpp"

#include <fmt/core.h>

#include <qroof/free_overlap.hpp>

#include "engine/analysis/inspect/cut_criteria.hpp"
#include "engine/analysis/threshold/mixture_search.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/interval.hpp"
#include "engine/core/roof/monitor.hpp"
#include "engine/core/roof/options.hpp"

namespace qroof {
namespace threshold {
namespace {

/// Past this no d × d matrix is built, and only fidelities are tried.
constexpr Index largest_transposed = 1024;

/// For each of these margins, every state within it of ρ in Frobenius norm is proved to be no
/// mixture of free states.
double margin_by_transpose(const Matrix& rho, const Dims& dims, const Partition& sides) {
  const std::vector<Index> a = block_offsets(dims, sides[0]);
  const std::vector<Index> b = block_offsets(dims, sides[1]);
  const Index d = rho.rows();
  const Index m = std::ssize(b);
  Matrix transposed(d, d);
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i < d; ++i) transposed(i, j) = rho(a[j / m] + b[i % m], a[i / m] + b[j % m]);
  }
  const Vector lowest = hermitian_eigen(transposed).vectors.col(0);
  Vector image;
  multiply(transposed, lowest, image);
  return -lowest.dot(image).real() / lowest.squaredNorm() - rounding::sum_error(3 * d, 1);
}

double margin_by_fidelity(const Spectrum& state, const FreeStates& free) {
  const Vector leading = state.vectors.col(0);
  const double square = leading.squaredNorm();
  return (state.values(0) * square * square - largest_free_overlap(free, leading)) / square -
         rounding::sum_error(3 * leading.size(), 1);
}

class Classifier {
 public:
  Classifier(const Spectrum& state, const Dims& dims, const SolveOptions& options)
      : state_(state), options_(options), monitor_(options), found_(dims), n_(std::ssize(dims)) {
    found_.warnings = state.warnings;
    if (state.dimension() <= largest_transposed) rho_ = state.density_matrix();
  }

  Classification run() {
    for (const bool searching : {false, true}) {
      searching_ = searching;
      if (searching && rho_.size() == 0) break;
      // Full separability would settle all the rest, so its search comes first.
      if (searching) settle_depth(1);
      for (Classification::Verdict& cut : found_.cuts) settle_cut(cut);
      for (Index depth = n_ - 1; depth >= (searching ? 2 : 1); --depth) settle_depth(depth);
      settle_schmidt_number();
    }
    if (monitor_.stopped()) {
      found_.stopped = monitor_.reason();
      found_.warnings.push_back(fmt::format("{}; more may be provable", monitor_.cause()));
    }
    found_.seconds = monitor_.seconds();
    return found_;
  }

 private:
  std::optional<bool> test(const FreeStates& free, std::optional<double>* distance = nullptr) {
    if (free.holds_every_ket()) return true;
    if (!monitor_.go_on({})) return std::nullopt;
    return searching_ ? by_search(free, distance) : by_criteria(free);
  }

  std::optional<bool> by_criteria(const FreeStates& free) {
    double margin = 0;
    const double error = arithmetic_error(state_);
    const double change = error + roof::input_change(state_).size;
    const bool finished = monitor_.finishes([&] {
      const Team team(roof::threads_for(options_));
      margin = margin_by_fidelity(state_, free);
      if (margin <= change && free.depth == 0 && free.rank == 1 && rho_.size() > 0)
        margin = std::max(margin, margin_by_transpose(rho_, free.dims, free.partitions[0]));
    });
    if (!finished || !(margin > error)) return std::nullopt;
    if (margin <= change && !roof::input_change(state_).by_arithmetic) {
      found_.warnings.push_back(
          input_warning(state_, fmt::format("the verdict '{}'", verdict_text(free, false))));
    }
    return false;
  }

  std::optional<bool> by_search(const FreeStates& free, std::optional<double>* distance) {
    SolveOptions options = options_;
    options.time_limit = 0;
    options.on_progress = [&](Progress now) {
      now.prover = verdict_text(free, std::nullopt);
      return monitor_.go_on(now);
    };
    const Separability decided = decide(state_, free, options);
    if (decided.free)
      found_.warnings.insert(found_.warnings.end(), decided.warnings.begin(),
                             decided.warnings.end());
    if (distance != nullptr) *distance = decided.free_distance;
    return decided.free;
  }

  void settle_cut(Classification::Verdict& cut) {
    if (cut.separable) return;
    if (n_ == 2 && searching_) {
      cut.distance = found_.whole.distance;
      return;
    }
    cut.separable = test(FreeStates::across(found_.dims, cut.side), &cut.distance);
    if (!cut.separable) return;
    const Index size = std::ssize(cut.side);
    note_depth(*cut.separable ? std::max(size, n_ - size) : 1, *cut.separable);
  }

  void settle_depth(Index depth) {
    if (depth < found_.depth[0] || depth >= found_.depth[1]) return;
    std::optional<FreeStates> free;
    try {
      free = FreeStates::up_to_depth(found_.dims, depth);
    } catch (const std::invalid_argument&) {
      return;  // too many partitions, so this depth stays open
    }
    if (const auto is_free = test(*free, depth == 1 ? &found_.whole.distance : nullptr))
      note_depth(depth, *is_free);
  }

  /// Also draws what follows for the other verdicts.
  void note_depth(Index depth, bool at_most) {
    auto& [least, most] = found_.depth;
    least = at_most ? least : std::max(least, depth + 1);
    most = at_most ? std::min(most, depth) : most;
    if (most == 1 || least > 1) found_.whole = {.separable = most == 1};
    for (Classification::Verdict& cut : found_.cuts) {
      const Index size = std::ssize(cut.side);
      if (most == 1 || least > std::max(size, n_ - size)) cut = {cut.side, most == 1};
    }
  }

  void settle_schmidt_number() {
    if (!found_.schmidt_number) return;
    auto& [least, most] = *found_.schmidt_number;
    least = std::max(least, found_.depth[0]);
    if (found_.depth[1] == 1) most = 1;
    for (Index k = most - 1; k >= std::max<Index>(least, 2); --k) {
      const std::optional<bool> is_free = test(FreeStates::across(found_.dims, {0}, k));
      if (!is_free) continue;
      (*is_free ? most : least) = *is_free ? k : k + 1;
      if (!*is_free) note_depth(1, false);
    }
  }

  const Spectrum& state_;
  const SolveOptions& options_;
  roof::Monitor monitor_;
  Classification found_;
  Index n_;
  Matrix rho_;
  bool searching_ = false;
};

}  // namespace
}  // namespace threshold

Classification::Classification(const Dims& of_state)
    : dims(of_state), depth{1, std::ssize(of_state)} {
  if (dims.size() < 2) {
    throw InputError("a state of one subsystem has no entanglement: give its subsystems with " +
                     option_name("dims"));
  }
  for (Block& side : inspect::usual_cuts(std::ssize(dims))) cuts.push_back({std::move(side)});
  if (dims.size() == 2) schmidt_number = {1, std::min(dims[0], dims[1])};
}

Classification classify(const Spectrum& state, const Dims& dims, const SolveOptions& options) {
  check_dims(dims, state.dimension());
  return threshold::Classifier(state, dims, options).run();
}

}  // namespace qroof
