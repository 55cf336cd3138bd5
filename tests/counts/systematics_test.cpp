#include <catch2/catch.hpp>
#include <numeric>

#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/trace_out.hpp"
#include "engine/io/counts/readout_file.hpp"
#include "engine/states/families.hpp"
#include "tests/counts/analysis.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/process.hpp"

using namespace qroof;
using namespace qroof::test;
using Catch::Matchers::Contains;

namespace {

/// So many that a fit is right to about 1e-6.
constexpr long countless = 10'000'000'000'000;

Matrix fit_of(const Counts& data) {
  const counts::Design design(data);
  return counts::most_likely_state(design, design.counts()).density_matrix();
}

Counts without_letters(Counts data) {
  for (CountedOutcome& outcome : data.outcomes) outcome.letters.clear();
  return data;
}

RealMatrix joint(const RealMatrix& a, const RealMatrix& b) {
  return kronecker(a.cast<Complex>(), b.cast<Complex>()).real();
}

Counts with_other_bit_order(Counts data) {
  for (std::size_t i = 0; i < data.outcomes.size(); i += 4) {
    std::swap(data.outcomes[i + 1].count, data.outcomes[i + 2].count);
  }
  return data;
}

}  // namespace

TEST_CASE("a declared readout is undone, however it is given and the qubits are ordered") {
  Random random(21);
  const Matrix rho = noisy(random_density_matrix(4, 2, random), 0.1);
  const RealMatrix a = flips(0.02, 0.06);
  const RealMatrix b = flips(0.01, 0.15);
  const Counts misread = faulty_experiment(rho, 2, countless, 1, misreading({a, b}));
  CHECK(distance(fit_of(misread), rho) > 0.02);
  for (const Counts& read : {misread, without_letters(misread)}) {
    for (const std::vector<RealMatrix>& readout : {std::vector{a, b}, std::vector{joint(a, b)}}) {
      Counts data = read;
      data.readout = readout;
      CHECK(distance(fit_of(data), rho) < 1e-5);
      CHECK(distance(fit_of(reverse_subsystems(data, {2, 2})), reverse_subsystems(rho, {2, 2})) <
            1e-5);
    }
  }
  Counts alike = faulty_experiment(rho, 2, countless, 1, misreading({b, b}));
  alike.readout = {b};
  CHECK(distance(fit_of(alike), rho) < 1e-5);

  // Sixteen projectors, where a misread photon may come from one that is not listed.
  Counts photons = photon_experiment(rho, 2, 1, 1);
  photons.readout = {a, b};
  for (CountedOutcome& outcome : photons.outcomes) {
    const auto same = std::find_if(misread.outcomes.begin(), misread.outcomes.end(),
                                   [&](const auto& other) { return other.label == outcome.label; });
    outcome.count = same->count * outcome.kets.squaredNorm();
  }
  CHECK(distance(fit_of(photons), rho) < 1e-5);
}

TEST_CASE("a readout that is none, or does not fit, is refused with the cause") {
  const auto with = [](std::vector<RealMatrix> readout, Counts data) {
    data.readout = std::move(readout);
    return fit_of(data);
  };
  const Counts good = pauli_experiment(noisy(ghz_state(2), 0.1), 2, 100, 1);
  const RealMatrix p = flips(0.02, 0.06);
  CHECK_THROWS_WITH(with({p.transpose()}, good), Contains("transpose it"));
  CHECK_THROWS_WITH(with({flips(-0.02, -0.06)}, good), Contains("not its inverse"));
  CHECK_THROWS_WITH(with({p, p, p}, good), Contains("size 2, 2, 2 do not fit"));
  CHECK_THROWS_WITH(with({flips(0.5, 0.5)}, good), Contains("with this readout, do not determine"));
  Counts shuffled = without_letters(good);
  std::swap(shuffled.outcomes[2], shuffled.outcomes[3]);
  CHECK_THROWS_WITH(with({p, p}, shuffled), Contains("order 00, 01, 10"));
  CHECK_THROWS_WITH(
      with({p}, without_letters(photon_experiment(noisy(ghz_state(2), 0.1), 2, 99, 1))),
      Contains("settings of 4 outcomes"));
}

TEST_CASE("readout files may stack their matrices along either end, or one below the other") {
  const Scratch folder;
  const std::vector<RealMatrix> both{flips(0.02, 0.06), flips(0.01, 0.09)};
  for (const char* text : {"[[[0.98, 0.06], [0.02, 0.94]], [[0.99, 0.09], [0.01, 0.91]]]",
                           "[[[0.98, 0.99], [0.06, 0.09]], [[0.02, 0.01], [0.94, 0.91]]]",
                           "0.98 0.06\n0.02 0.94\n0.99 0.09\n0.01 0.91\n"}) {
    const std::vector<RealMatrix> read = read_readout(folder.write("readout.txt", text));
    REQUIRE(read.size() == 2);
    for (const int k : {0, 1}) CHECK((read[k] - both[k]).norm() < 1e-15);
  }
  CHECK_THROWS_WITH(read_readout(folder.write("bad.txt", "0.98 0.02\n0.06 0.94\n")),
                    Contains("bad.txt") && Contains("transpose"));
}

TEST_CASE("accidentals are a background of the fit, its test, the bootstrap and the bound") {
  const Matrix rho = noisy(ghz_state(2), 0.1);
  const Matrix stray = noisy(polarisation_ket("HD"), 0.5);
  for (const char* letters : {"HVDARL", "HVDR"}) {
    CHECK(distance(fit_of(accidental_experiment(rho, stray, 0.4, letters, countless, 1)), rho) <
          1e-5);
    const CountsResult result =
        analysed(accidental_experiment(rho, stray, 0.4, letters, 400'000, 2), "concurrence",
                 {.bootstrap = 20});
    CHECK(result.statistics.fits_well);
    CHECK(result.statistics.bound.value.value() == Approx(0.82).margin(0.03));
    for (const double end : result.statistics.interval.value())
      CHECK(end == Approx(0.85).margin(0.02));
  }
  Counts data = accidental_experiment(rho, stray, 0.4, "HVDARL", 1000, 1);
  data.outcomes[0].background = 3000;
  CHECK_THROWS_WITH(fit_of(data), Contains("the setting of HH") && Contains("check the window"));
  CHECK(accidental_counts({2e4, 3e4}, 5e-9, 2) == Approx(1.5));
}

TEST_CASE("with accidentals and a calibration error, a bet errs no more often than it may") {
  // The rates differ between settings, and the error pushes each mean of the witness upwards.
  constexpr double confidence = 0.7;
  constexpr double error = 0.03;
  constexpr int experiments = 400;
  const Matrix rho = noisy(polarisation_ket("D"), 0.6);
  const Matrix witness = pauli_sum({{1, "X"}, {0.5, "Z"}});
  for (const bool whole_settings : {true, false}) {
    std::mt19937_64 engine(7);
    int wrong = 0;
    int wrong_undeclared = 0;
    for (int trial = 0; trial < experiments; ++trial) {
      Counts data{.dims = {2}, .one_rate = !whole_settings};
      for (Index i = 0; const char letter : std::string(whole_settings ? "HVDARL" : "HVDR")) {
        const Matrix ket = polarisation_ket(std::string(1, letter));
        const double rate = whole_settings && i < 2 ? 3000 : 6000;
        const double push = letter == 'D' || (whole_settings && letter == 'H') ? error : -error;
        const double background = letter == 'D' ? 2000 : 300;
        const double mean = rate * (rate_of(ket, rho) + (i < 4 ? push : 0)) + background;
        const auto count = static_cast<double>(std::poisson_distribution<long>(mean)(engine));
        data.outcomes.push_back({"", ket, count, i++ / 2, background});
      }
      const counts::Design design(data);
      const auto errs = [&](double declared) {
        const counts::Bet bet(design, design.group_totals(design.counts()),
                              design.probabilities(rho), witness, {0, confidence, declared});
        return bet.settle(design.counts()).bound > expectation(witness, rho) ? 1 : 0;
      };
      wrong += errs(error);
      wrong_undeclared += errs(0);
    }
    CHECK(wrong <= (1 - confidence) * experiments);
    CHECK(wrong_undeclared > 0.8 * experiments);
  }
}

TEST_CASE("a declared calibration error keeps a separable source from being certified") {
  const Counts copied =
      faulty_experiment(noisy(polarisation_ket("HV"), 0.001), 2, 100'000, 1, crosstalk(0.04));
  const Counts flattered =
      faulty_experiment(noisy(ghz_state(2), 2.0 / 3), 2, 1'000'000, 1, worst_error(0.04));
  for (const Counts& data : {copied, flattered}) {
    const ConfidentBound trusting = analysed(data, "concurrence").statistics.bound;
    CHECK(trusting.value.value() > 0.01);
    CHECK(trusting.tolerated_error.value() < 0.04);
    CHECK(analysed(data, "concurrence", {.bootstrap = 0, .calibration_error = 0.04})
              .statistics.bound.value == 0.0);
  }
  CHECK_THROWS_WITH(analysed(copied, "concurrence", {.calibration_error = 4}), Contains("below 1"));
}

TEST_CASE("the tolerated error is the one that takes the bound to zero") {
  // The concurrence is (XX − YY + ZZ − 1)/2, and an error X moves each of the three by 2X.
  const Counts data = pauli_experiment(noisy(ghz_state(2), 0.1), 2, 10'000'000, 1);
  const auto bound_at = [&](double error) {
    return analysed(data, "concurrence", {.bootstrap = 0, .calibration_error = error})
        .statistics.bound;
  };
  CHECK(bound_at(0).tolerated_error.value() == Approx(0.85 / 3).margin(0.003));
  CHECK(bound_at(0.1).value.value() == Approx(0.55).margin(0.005));
  CHECK(bound_at(0.275).value.value() > 0);
  CHECK(bound_at(0.285).value == 0.0);
}

TEST_CASE("a misfit gives the size of its error, and is accepted once that is declared") {
  const Fault drift = [](const std::string& setting, RealVector& chances) {
    if (setting != "XY") return;
    chances(0) += 0.05;
    chances(3) -= 0.05;
  };
  const Counts data = faulty_experiment(noisy(ghz_state(2), 0.2), 2, 100'000, 1, drift);
  const CountStatistics poor = analysed(data, "concurrence").statistics;
  CHECK(!poor.fits_well);
  // The fit takes up a third of the error.
  CHECK(poor.misfit_error.value() == Approx(0.033).margin(0.004));
  const CountsResult allowed =
      analysed(data, "concurrence", {.bootstrap = 0, .calibration_error = 0.05});
  CHECK(allowed.statistics.fits_well);
  CHECK(allowed.fit.warnings.empty());
}

TEST_CASE("a bound that the fit contradicts is lowered to its value, and not in silence") {
  // The leading eigenvector is a product, though the state is entangled.
  const Matrix rho = 0.6 * noisy(polarisation_ket("HV"), 0) + 0.4 * noisy(ghz_state(2), 0);
  const CountsResult result = analysed(pauli_experiment(rho, 2, 100'000, 1), "concurrence",
                                       {.bootstrap = 0}, {.spectrum = {.max_rank = 1}});
  CHECK(result.statistics.bound.value == result.fit.value);
  CHECK(!result.statistics.fits_well);
  CHECK_THAT(result.fit.warnings.back(), Contains("contradicts the value"));
}

TEST_CASE("counts that fit only with their bits reversed are refused") {
  Random random(22);
  const Matrix rho = random_density_matrix(4, 2, random);
  const Counts data = pauli_experiment(rho, 2, 4000, 1);
  CHECK(analysed(data, "concurrence").statistics.fits_well);
  CHECK_THROWS_WITH(analysed(with_other_bit_order(data), "concurrence"),
                    Contains("opposite order") && Contains("reverse_bits"));
}

TEST_CASE("tracing out counts gives the reduced state, from labels or from operators") {
  Random random(23);
  const Matrix rho = noisy(random_density_matrix(8, 2, random), 0.1);
  const std::vector<RealMatrix> each{flips(0.02, 0.06), flips(0.1, 0.03), flips(0.01, 0.15)};
  const Counts labelled = faulty_experiment(rho, 3, countless, 1, misreading(each));
  Counts photons = labelled;
  photons.one_rate = true;
  for (const Counts& read : {labelled, without_letters(labelled), photons}) {
    for (const auto& readout : {each, {joint(joint(each[0], each[1]), each[2])}}) {
      Counts data = read;
      data.readout = readout;
      const Counts pair = trace_out(data, data.dims, {0});
      CHECK(pair.readout_spread == 0);
      CHECK(distance(fit_of(pair), partial_trace(rho, data.dims, {0})) < 1e-5);
      const Counts backwards = trace_out(reverse_subsystems(data, data.dims), data.dims, {2});
      CHECK(distance(fit_of(backwards), reverse_subsystems(fit_of(pair), {2, 2})) < 1e-5);
    }
  }
  CHECK_THROWS_WITH(trace_out(labelled, labelled.dims, {0, 1, 2}), Contains("leaves no state"));
  CHECK_THROWS_WITH(trace_out(photon_experiment(rho, 3, 100, 1), {2, 2, 2}, {2}),
                    Contains("no setting counts every outcome"));

  // The first qubit flips with a chance of 0.1 only if the last is 1.
  Counts correlated = labelled;
  RealMatrix p = RealMatrix::Identity(8, 8);
  for (const Index j : {1, 3, 5, 7}) {
    p(j, j) = 0.9;
    p(j ^ 4, j) = 0.1;
  }
  correlated.readout = {p};
  CHECK(trace_out(correlated, correlated.dims, {2}).readout_spread == Approx(0.05).margin(1e-12));
}

TEST_CASE("a pair of forty qubits is fitted from labels alone, and its bit order is checked") {
  Random random(24);
  const Matrix rho = noisy(random_state(4, random), 0.1);
  const auto embedded = [](const Counts& pair) {
    Counts data{.dims = Dims(40, 2), .one_rate = false};
    for (const CountedOutcome& outcome : pair.outcomes) {
      const std::string letters = outcome.letters[0] + std::string(38, 'A') + outcome.letters[1];
      data.outcomes.push_back(
          {.count = outcome.count, .setting = outcome.setting, .letters = letters});
    }
    return data;
  };
  std::vector<Index> middle(38);
  std::iota(middle.begin(), middle.end(), 1);
  const Counts pair = pauli_experiment(rho, 2, 5000, 1);
  const Dims dims(40, 2);
  CHECK_THROWS_WITH(fit_of(embedded(pair)), Contains("too large") && Contains("trace_out"));
  CHECK(distance(fit_of(trace_out(embedded(pair), dims, middle)), fit_of(pair)) < 1e-7);
  CHECK_THROWS_WITH(
      analysed(trace_out(embedded(with_other_bit_order(pair)), dims, middle), "concurrence"),
      Contains("opposite order"));
}
