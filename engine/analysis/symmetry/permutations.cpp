// Backtracking over where each subsystem goes. Place i is traced against a random operator of its
// own, and a choice is dropped as soon as what remains of ρ has another trace or norm than it has
// without a permutation.
#include <algorithm>
#include <cmath>

#include "engine/analysis/symmetry/search.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::symmetry {
namespace {

class PermutationSearch {
 public:
  PermutationSearch(const Matrix& rho, const Action& action, const Invariance& invariance)
      : rho_(rho), action_(action), invariance_(invariance), parties_(std::ssize(action.dims())) {
    Random random(0);
    remains_.push_back(rho);
    for (Index place = 0; place < parties_; ++place) {
      probes_.push_back(random.gaussian(action.dims()[place], action.dims()[place]));
      remains_.push_back(traced(remains_.back(), 1, probes_.back()));
    }
  }

  /// For each place from the last, one permutation for each subsystem that can come there while the
  /// earlier ones stay, unless those already found bring it.
  std::vector<Generator> run() {
    std::vector<Generator> found;
    std::vector<Index> orbit = in_order(parties_);
    for (Index place = parties_ - 2; place >= 0; --place) {
      for (Index other = place + 1; other < parties_; ++other) {
        Generator g{.order = in_order(place)};
        tries_left_ = most_tries;
        if (orbit[other] == orbit[place] || !extend(g, remains_[place], other)) continue;
        for (Index s = 0; s < parties_; ++s) {
          const Index joined = orbit[g.order[s]];
          const Index into = orbit[s];
          std::replace(orbit.begin(), orbit.end(), joined, into);
        }
        found.push_back(std::move(g));
      }
    }
    return found;
  }

 private:
  /// The probes prune nearly every wrong choice at once, so this only bounds freak cases.
  static constexpr Index most_tries = 2000;
  /// Loose, as each whole permutation is tested exactly.
  static constexpr double fingerprint_rounding = 1e-9;

  /// tr of M · probe over the subsystem that has `before` states of others before it.
  static Matrix traced(const Matrix& m, Index before, const Matrix& probe) {
    const Index n = probe.rows();
    const Index after = m.rows() / before / n;
    Matrix rest = Matrix::Zero(before * after, before * after);
    for (Index j = 0; j < before * n; ++j) {
      for (Index i = 0; i < before * n; ++i) {
        rest.block(i / n * after, j / n * after, after, after) +=
            probe(j % n, i % n) * m.block(i * after, j * after, after, after);
      }
    }
    return rest;
  }

  /// Puts `subsystem` in the next place, and completes g if it can. `rest` is ρ on the unplaced
  /// ones.
  bool extend(Generator& g, const Matrix& rest, Index subsystem) {
    const Index place = std::ssize(g.order);
    const auto unplaced = [&](Index s) {
      return std::find(g.order.begin(), g.order.end(), s) == g.order.end();
    };
    Index before = 1;
    for (Index s = 0; s < subsystem; ++s) before *= unplaced(s) ? action_.dims()[s] : 1;
    g.order.push_back(subsystem);
    if (invariance_.allows(action_, g) && tries_left_-- > 0) {
      Cancellation::throw_if_requested();
      const Matrix less = traced(rest, before, probes_[place]);
      const Matrix& expected = remains_[place + 1];
      const double norm = expected.norm();
      if (std::abs(less.norm() - norm) + std::abs(less.trace() - expected.trace()) <=
          fingerprint_rounding * norm) {
        if (place + 1 == parties_ && action_.keeps(g, rho_)) return true;
        for (Index s = 0; s < parties_; ++s) {
          if (unplaced(s) && extend(g, less, s)) return true;
        }
      }
    }
    g.order.pop_back();
    return false;
  }

  const Matrix& rho_;
  const Action& action_;
  const Invariance& invariance_;
  Index parties_;
  std::vector<Matrix> probes_;
  std::vector<Matrix> remains_;  ///< of ρ without a permutation, before each place is traced
  Index tries_left_ = 0;
};

}  // namespace

std::vector<Generator> find_permutations(const Matrix& rho, const Action& action,
                                         const Invariance& invariance) {
  return PermutationSearch(rho, action, invariance).run();
}

}  // namespace qroof::symmetry
