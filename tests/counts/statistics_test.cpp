#include <catch2/catch.hpp>

#include "engine/analysis/counts/bet.hpp"
#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/goodness.hpp"
#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/states/families.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;
using Catch::Matchers::Contains;

namespace {

Matrix fitted(const Counts& data) {
  const counts::Design design(data);
  return counts::most_likely_state(design, design.counts()).density_matrix();
}

std::vector<std::string> fit_warnings(const Counts& data) {
  const counts::Design design(data);
  return counts::goodness_of_fit(data, design, counts::most_likely_state(design, design.counts()))
      .warnings;
}

/// Calls `visit` with every way to spread the groups' shots over their outcomes, and its chance.
template <class Visit>
void for_every_result(const counts::Design& design, const RealVector& p, RealVector& seen,
                      std::size_t group, std::size_t member, double left, double chance,
                      Visit& visit) {
  if (group == design.groups().size()) return visit(seen, chance);
  const std::vector<Index>& members = design.groups()[group];
  if (member == 0) {
    left = design.group_totals(design.counts())(members[0]);
    chance *= std::tgamma(left + 1);
  }
  const bool last = member + 1 == members.size();
  for (int n = last ? static_cast<int>(left) : 0; n <= left; ++n) {
    seen(members[member]) = n;
    for_every_result(design, p, seen, group + (last ? 1 : 0), last ? 0 : member + 1, left - n,
                     chance * std::pow(p(members[member]), n) / std::tgamma(n + 1), visit);
  }
}

}  // namespace

TEST_CASE("exact frequencies give back the state, at any rank") {
  Random random(1);
  for (const Index rank : {1, 2, 4}) {
    const Matrix rho = random_density_matrix(4, rank, random);
    for (Counts data : {pauli_experiment(rho, 2, 10, 1), photon_experiment(rho, 2, 10, 1)}) {
      for (CountedOutcome& outcome : data.outcomes)
        outcome.count = 1e4 * rate_of(outcome.kets, rho);
      // Below full rank the likelihood is flat to second order at the boundary.
      CHECK(distance(fitted(data), rho) < (rank == 4 ? 1e-6 : 1e-4));
    }
  }
}

TEST_CASE("no state is more likely than the fit") {
  // The log-likelihood is concave, so one shot gains at most λ_max(Σ (fᵢ/pᵢ − shareᵢ) Eᵢ).
  Random random(2);
  for (int trial = 0; trial < 24; ++trial) {
    const Index qubits = 1 + trial % 3;
    const Index d = Index{1} << qubits;
    const Matrix rho = random_density_matrix(d, 1 + random.below(d), random);
    const long shots = trial < 12 ? 20 : 100'000;
    const counts::Design design(trial % 2 == 0 ? pauli_experiment(rho, qubits, shots, trial)
                                               : photon_experiment(rho, qubits, shots, trial));
    const RealVector f = design.counts() / design.counts().sum();
    const RealVector p =
        design.probabilities(counts::most_likely_state(design, f).density_matrix());
    const RealVector slopes = f.cwiseQuotient(p.cwiseMax(1e-300)) - design.group_totals(f);
    CHECK(hermitian_eigen(design.combine(slopes)).values.maxCoeff() < 1e-6);
  }
}

TEST_CASE("bad counts and incomplete settings are refused with the cause") {
  const Counts good = pauli_experiment(noisy(ghz_state(2), 0.1), 2, 100, 1);
  Counts data = good;
  data.outcomes.resize(32);
  CHECK_THROWS_WITH(
      fitted(data),
      "the settings do not determine the state: they leave open the "
      "expectation of ZZ; the option 'partial' gives the least roof of the states that fit");
  data = good;
  for (int i = 4; i < 8; ++i) data.outcomes[i].count = 0;
  CHECK_THROWS_WITH(fitted(data), Contains("expectation of XY"));
  data.outcomes[0].count = -1;
  CHECK_THROWS_WITH(fitted(data), "outcome DD: the count -1 is negative");
  data = good;
  data.outcomes.pop_back();
  CHECK_THROWS_WITH(fitted(data), Contains("do not add up to the identity"));
  data = photon_experiment(noisy(ghz_state(2), 0.1), 2, 100, 1);
  data.outcomes.pop_back();
  CHECK_THROWS_WITH(fitted(data), Contains("do not determine"));
  for (CountedOutcome& outcome : data.outcomes) outcome.count = 0;
  CHECK_THROWS_WITH(fitted(data), "all counts are zero");
}

TEST_CASE("a wrong label and a drift are warned of, and sound counts are not") {
  Random random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const Matrix rho = random_density_matrix(4, 1 + trial % 4, random);
    CHECK(fit_warnings(pauli_experiment(rho, 2, trial < 20 ? 5 : 5000, trial)).empty());
  }
  Counts data = pauli_experiment(noisy(ghz_state(2), 0.1), 2, 1000, 1);
  Counts swapped = data;
  std::swap(swapped.outcomes[0].count, swapped.outcomes[1].count);
  CHECK_THAT(fit_warnings(swapped).at(0), Contains("fit no state well"));

  for (int i = 0; i < 4; ++i) data.outcomes[i].count *= 2;
  CHECK(fit_warnings(data).empty());
  data.one_rate = true;
  CHECK_THAT(fit_warnings(data).at(0), Contains("no steady source"));
}

TEST_CASE("shots are split and resampled by the right laws") {
  for (const long shots : {12L, 1'000'000'000L}) {
    const counts::Design design(pauli_experiment(noisy(polarisation_ket("D"), 0.5), 1, shots, 1));
    const auto n = static_cast<double>(shots);
    const double p = design.counts()(0) / n;
    REQUIRE(p * (1 - p) > 0);
    const RealVector chances = design.counts() / n;
    constexpr int draws = 2000;
    RealVector hypergeometric(draws);
    RealVector binomial(draws);
    Random random(4);
    for (int i = 0; i < draws; ++i) {
      const RealVector part = counts::draw_share(design, 0.25, random);
      const RealVector again = counts::simulate_counts(design, chances, random);
      if (part(0) + part(1) != n / 4 || again(0) + again(1) != n) FAIL("a total has changed");
      hypergeometric(i) =
          (part(0) - n * p / 4) / std::sqrt(n / 4 * p * (1 - p) * 0.75 * n / (n - 1));
      binomial(i) = (again(0) - n * p) / std::sqrt(n * p * (1 - p));
    }
    for (const RealVector& standard : {hypergeometric, binomial}) {
      CHECK(std::abs(standard.mean()) < 0.08);
      CHECK(standard.squaredNorm() / draws == Approx(1).margin(0.12));
    }
  }
}

TEST_CASE("summed over every possible result, a bet errs no more often than it may") {
  constexpr double confidence = 0.7;
  Random random(5);
  double most_often = 0;
  for (int trial = 0; trial < 16; ++trial) {
    const Matrix rho = random_density_matrix(2, 1 + trial / 8, random);
    Counts data = trial % 2 == 0 ? pauli_experiment(rho, 1, 1, 1) : photon_experiment(rho, 1, 1, 1);
    for (CountedOutcome& outcome : data.outcomes) outcome.count = double(2 + random.below(3));
    const counts::Design design(data);
    Matrix witness = random.gaussian(2, 2);
    witness += Matrix(witness.adjoint());
    // The guess has nothing to do with the state.
    const RealVector guess = design.probabilities(noisy(random_state(2, random), 0.5));
    const double truth = expectation(witness, rho);
    const counts::Bet bet(design, design.group_totals(design.counts()), guess, witness,
                          {hermitian_eigen(witness).values(0), confidence});
    double total = 0;
    double wrong = 0;
    auto visit = [&](const RealVector& seen, double chance) {
      total += chance;
      if (bet.settle(seen).bound > truth) wrong += chance;
    };
    RealVector seen = design.counts();
    for_every_result(design, design.probabilities(rho), seen, 0, 0, 0, 1, visit);
    CHECK(total == Approx(1).margin(1e-12));
    CHECK(wrong <= 1 - confidence);
    most_often = std::max(most_often, wrong);
  }
  CHECK(most_often > 0.02);
}

TEST_CASE("a bet's margin follows the variance") {
  // ZZ is nearly certain, so the margin is far below Hoeffding's √(2 ln 20 / N) = 0.024.
  const Matrix rho = noisy(ghz_state(2), 0.01);
  const counts::Design design(pauli_experiment(rho, 2, 10'000, 1));
  const RealVector shots = design.group_totals(design.counts());
  const RealVector p = design.probabilities(rho);
  const counts::Bet bet(design, shots, p, pauli_sum({{1, "ZZ"}}), {0, 0.95});
  const double normal = std::sqrt(2 * std::log(20) * (1 - 0.99 * 0.99) / 10'000);
  CHECK(0.99 - bet.settle(shots.cwiseProduct(p)).bound == Approx(normal).epsilon(0.15));
}

TEST_CASE("Pauli terms add up to their operator") {
  Random random(6);
  const Matrix rho = random_density_matrix(8, 3, random);
  CHECK(distance(pauli_sum(pauli_terms(rho)), rho) < 1e-15);
  const std::vector<PauliTerm> terms = pauli_terms(pauli_sum({{0.5, "XY"}}));
  REQUIRE(terms.size() == 1);
  CHECK(terms[0].letters == "XY");
}
