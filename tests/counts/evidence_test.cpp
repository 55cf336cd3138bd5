#include <catch2/catch.hpp>
#include <numbers>

#include "engine/io/results/count_evidence.hpp"
#include "engine/states/families.hpp"
#include "tests/counts/analysis.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/process.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

using Alteration = std::function<void(NpzWriter&)>;

/// The recomputed bound, if the evidence passes.
std::optional<double> rechecked(const CountsResult& result, const Alteration& alter = {}) {
  static const Registry registry;
  const Scratch folder;
  NpzWriter archive;
  archive.add_real("value", result.fit.value);
  add_count_evidence(archive, result.statistics);
  if (alter) alter(archive);
  archive.write(folder.path() / "counts.npz");
  Verification report;
  const std::optional<double> bound =
      check_count_evidence(NpzReader(folder.path() / "counts.npz"),
                           builtin_measure(result.fit.measure, result.fit.dims), registry, report);
  CHECK(report.passed() == bound.has_value());
  return bound;
}

/// Exact counts of two qutrits in every pair of their four unbiased bases.
Counts qutrit_experiment(const Matrix& rho, double shots) {
  const auto ket = [](Index basis, Index outcome) {
    Matrix v = Matrix::Zero(3, 1);
    if (basis == 3) v(outcome) = 1;
    for (Index j = 0; basis < 3 && j < 3; ++j) {
      const auto turns = static_cast<double>(basis * j * j + outcome * j) / 3;
      v(j) = std::polar(1 / std::numbers::sqrt3, 2 * std::numbers::pi * turns);
    }
    return v;
  };
  Counts data{.dims = {3, 3}, .one_rate = false};
  for (Index setting = 0; setting < 16; ++setting) {
    for (Index i = 0; i < 9; ++i) {
      const Matrix both = kronecker(ket(setting / 4, i / 3), ket(setting % 4, i % 3));
      data.outcomes.push_back({"", both, std::round(shots / 16 * rate_of(both, rho)), setting});
    }
  }
  return data;
}

}  // namespace

TEST_CASE("the evidence gives the confident bound again, under every model of the measurements") {
  const Matrix rho = noisy(ghz_state(2), 0.1);
  const std::vector<RealMatrix> readout{flips(0.02, 0.06), flips(0.01, 0.09)};
  Counts misread = faulty_experiment(rho, 2, 2000, 1, misreading(readout));
  misread.readout = readout;
  Counts unlabelled = reverse_subsystems(misread, {2, 2});
  for (CountedOutcome& outcome : unlabelled.outcomes) outcome.letters.clear();
  for (const Counts& data :
       {reverse_subsystems(misread, {2, 2}), unlabelled, photon_experiment(rho, 2, 20'000, 1),
        accidental_experiment(rho, noisy(rho, 1), 0.2, "HVDARL", 2000, 1),
        pauli_experiment(noisy(rho, 1), 2, 2000, 1)}) {
    for (const char* measure : {"entropy", "linear-entropy"}) {
      const CountsResult result =
          analysed(data, measure, {.bootstrap = 0, .calibration_error = 0.005}, {.seed = 5});
      CHECK(rechecked(result).value() ==
            Approx(result.statistics.bound.value.value()).margin(1e-11));
    }
  }
}

TEST_CASE("evidence that does not give its claim fails") {
  const CountsResult result =
      analysed(pauli_experiment(noisy(ghz_state(2), 0.1), 2, 2000, 1), "entropy");
  const ConfidentBound& bound = result.statistics.bound;
  const auto fails = [&](const Alteration& alter) { return !rechecked(result, alter); };
  CHECK(fails([](NpzWriter& a) { a.add_real("confident_bound", 0.999); }));
  CHECK(fails([&](NpzWriter& a) { a.add_real("confident_bound", bound.value.value() + 1e-8); }));
  CHECK(fails([](NpzWriter& a) { a.add_real("confidence", 0.99); }));
  CHECK(fails([](NpzWriter& a) { a.add_real("calibration_error", 0.01); }));
  CHECK(fails([](NpzWriter& a) { a.add_real("tolerated_error", 0.5); }));
  CHECK(fails([](NpzWriter& a) { a.add_integer("seed", 2); }));
  CHECK(fails([](NpzWriter& a) { a.add_real("bet_stake", 1e9); }));
  CHECK(fails([](NpzWriter& a) { a.add_text("pauli_witness", R"({"XX": 1})"); }));

  // Whole and consistent forgeries: a raised witness with its own bet, and a kinder split.
  const counts::Design design(unpack_counts(result.statistics.data, {2, 2}));
  const auto forged = [&](const Matrix& witness, const RealVector& choosing) {
    const RealVector testing = design.counts() - choosing;
    const counts::Bet bet(design, design.group_totals(testing),
                          design.probabilities(result.statistics.fitted_state), witness, {});
    CountsResult forgery = result;
    ConfidentBound& claim = forgery.statistics.bound;
    claim.witness = witness;
    claim.choosing_counts = choosing;
    claim.bet = bet.terms();
    claim.value = bet.settle(testing).bound;
    claim.tolerated_error = bet.settle(testing).tolerated_error;
    return rechecked(forgery);
  };
  CHECK(forged(bound.witness, bound.choosing_counts));
  CHECK(!forged(bound.witness + 1e-3 * Matrix::Identity(4, 4), bound.choosing_counts));
  CHECK(!forged(bound.witness, counts::choosing_counts(design, 2)));
}

TEST_CASE("a bound of zero cannot be raised by what rounding would allow") {
  const CountsResult result =
      analysed(pauli_experiment(noisy(ghz_state(2), 0.65), 2, 300, 1), "concurrence");
  REQUIRE(rechecked(result) == 0.0);
  CHECK(!rechecked(result, [](NpzWriter& a) { a.add_real("confident_bound", 9e-10); }));
}

TEST_CASE("noisy qutrits get the bound of the fidelity witness") {
  // The negativity of an isotropic state is (3f − 1)/2.
  const CountsResult result =
      analysed(qutrit_experiment(isotropic_state(3, 2.48 / 3), 1e9), "negativity");
  const ConfidentBound& bound = result.statistics.bound;
  CHECK(bound.prover == cheap_bound_prover);
  CHECK(bound.value.value() == Approx(0.739).margin(0.001));
  CHECK(rechecked(result).value() == Approx(bound.value.value()).margin(1e-11));
}
