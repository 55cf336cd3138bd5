// How often the 95 % bound from counts lies above the true roof, and how high it is:
//
//   build/bin/bench_counts [EXPERIMENTS [PART_OF_A_NAME]]
//   build/bin/bench_counts times
//   build/bin/bench_counts partial [EXPERIMENTS [PART_OF_A_NAME]]
#include <fmt/core.h>

#include <cstdlib>
#include <functional>
#include <string>

#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/goodness.hpp"
#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/analysis/partial/counts_in_span.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "tests/benchmarks/timing.hpp"
#include "tests/counts/experiments.hpp"

namespace {

using namespace qroof;

using Experiment =
    std::function<Counts(const Matrix&, Index qubits, long shots, std::uint64_t seed)>;

struct Row {
  std::string name;
  Matrix rho;
  Index qubits;
  std::string measure;
  std::vector<long> shots;
  Experiment experiment = test::pauli_experiment;
  double calibration_error = 0;
};

Experiment with_fault(const test::Fault& fault, const std::vector<RealMatrix>& declared = {}) {
  return [=](const Matrix& rho, Index qubits, long shots, std::uint64_t seed) {
    Counts data = test::faulty_experiment(rho, qubits, shots, seed, fault);
    data.readout = declared;
    return data;
  };
}

Experiment with_accidentals(const Matrix& stray, double share, const std::string& letters) {
  return [=](const Matrix& rho, Index, long rate, std::uint64_t seed) {
    return test::accidental_experiment(rho, stray, share, letters, rate, seed);
  };
}

std::vector<Row> rows() {
  const Matrix bell = ghz_state(2);
  const Matrix product = polarisation_ket("HD");
  Matrix uneven = Matrix::Zero(4, 1);
  uneven(0) = 0.96;
  uneven(3) = 0.28;
  const Matrix good = test::noisy(bell, 0.1);
  const Matrix boundary = test::noisy(bell, 2.0 / 3);
  const Matrix opposite = test::noisy(polarisation_ket("HV"), 0.001);
  const Matrix white = test::noisy(bell, 1);
  const std::vector<RealMatrix> readout{test::flips(0.02, 0.06), test::flips(0.01, 0.09)};
  const Experiment misread = with_fault(test::misreading(readout), readout);
  const Experiment crosstalk = with_fault(test::crosstalk(0.04));
  const Experiment worst = with_fault(test::worst_error(0.04));
  return {
      {"separable", test::noisy(product, 0.02), 2, "concurrence", {30, 1000}},
      {"boundary", boundary, 2, "concurrence", {30, 300}},
      {"nearly-pure", test::noisy(uneven, 0.01), 2, "concurrence", {30, 1000}},
      {"bell", good, 2, "entropy", {30, 1000, 10'000}},
      {"photons", good, 2, "concurrence", {1000}, test::photon_experiment},
      {"ghz", test::noisy(ghz_state(3), 0.15), 3, "meyer-wallach", {1000}},
      {"readout", good, 2, "concurrence", {1000}, misread},
      {"readout-boundary", boundary, 2, "concurrence", {1000}, misread},
      {"accidentals", good, 2, "concurrence", {1000}, with_accidentals(white, 0.2, "HVDARL")},
      {"accidentals-16", good, 2, "concurrence", {1000}, with_accidentals(white, 0.2, "HVDR")},
      {"accidentals-boundary",
       boundary,
       2,
       "concurrence",
       {1000},
       with_accidentals(white, 1, "HVDARL")},
      {"crosstalk", good, 2, "concurrence", {1000}, crosstalk, 0.04},
      {"crosstalk-separable", opposite, 2, "concurrence", {100'000}, crosstalk, 0.04},
      {"worst-error", boundary, 2, "concurrence", {10'000}, worst, 0.04},
      // These break the assumptions, and show what declaring the error is for.
      {"undeclared-crosstalk", opposite, 2, "concurrence", {100'000}, crosstalk},
      {"undeclared-worst", boundary, 2, "concurrence", {10'000}, worst},
  };
}

void print_coverage(const Registry& registry, const Row& row, long shots, Index experiments) {
  const MeasureSource measure = registry.measure(row.measure).measure(Dims(row.qubits, 2));
  const OptimizerSource optimizer = registry.optimizer().optimizer();
  const SolveOptions options{.threads = 1, .provers = registry.provers()};
  const counts::Solver solver = [&](Spectrum state, const SolveOptions& part) {
    return solve_spectrum(std::move(state), measure, optimizer, part);
  };
  const double roof = solve(row.rho, measure, optimizer).value;
  std::vector<double> bounds(experiments);
  std::atomic<int> above_roof = 0;
  std::atomic<int> above_witness = 0;
  std::atomic<int> warned = 0;
  const Team team(available_threads());
  share_out(experiments, [&](Index i) {
    const Counts data = row.experiment(row.rho, row.qubits, shots, 1000 * i + shots);
    const counts::Design design(data);
    const ConfidentBound bound =
        counts::confident_bound(design, measure, solver, options, 0.95, row.calibration_error);
    if (!bound.value) throw std::runtime_error(bound.why_none);
    bounds[i] = *bound.value;
    // The solver's value may lie above the roof by its accuracy.
    above_roof += bounds[i] > std::max(0.0, roof - 1e-7) ? 1 : 0;
    above_witness += bounds[i] > std::max(0.0, test::expectation(bound.witness, row.rho)) ? 1 : 0;
    const Spectrum fit = counts::most_likely_state(design, design.counts());
    warned +=
        counts::goodness_of_fit(data, design, fit, row.calibration_error).warnings.empty() ? 0 : 1;
  });
  fmt::print("{:<20} {:<14} {:>6} {:>6} {:>7.3f} {:>7.3f} {:>11} {:>12} {:>7}\n", row.name,
             row.measure, shots, experiments, roof, bench::median(bounds), above_roof.load(),
             above_witness.load(), warned.load());
  std::fflush(stdout);
}

/// Two settings, beside the textbook's bound: a fidelity of at least P₁ + P₂ − 1, where each P is
/// the share of the outcomes that the target can give, less Hoeffding's margin for that sum.
struct TwoSettings {
  std::string name;
  Dims dims;
  std::string measure;
  Matrix target;
  double noise;
  std::function<double(double)> at_fidelity;
};

std::vector<TwoSettings> two_settings_rows() {
  std::vector<TwoSettings> all;
  const auto of_ghz = [](double f) { return std::max(0.0, 2 * f - 1); };
  for (Index n = 3; n <= 6; ++n) {
    all.push_back(
        {fmt::format("ghz-{}", n), Dims(n, 2), "gme-concurrence", ghz_state(n), 0.15, of_ghz});
  }
  // The roof is zero here, so any positive bound is false.
  all.push_back({"ghz-3-boundary", Dims(3, 2), "gme-concurrence", ghz_state(3), 4.0 / 7, of_ghz});
  const Matrix pair = Matrix::Identity(3, 3).reshaped(9, 1) / std::sqrt(3.0);
  const auto of_pair = [](double f) { return eof_isotropic(3, std::clamp(f, 0.0, 1.0)); };
  all.push_back({"qutrits", {3, 3}, "entropy", pair, 0.15, of_pair});
  all.push_back({"qutrits-nearly-pure", {3, 3}, "entropy", pair, 0.01, of_pair});
  return all;
}

void print_two_settings(const Registry& registry, const TwoSettings& row, long shots,
                        Index experiments) {
  const MeasureSource measure = registry.measure(row.measure).measure(row.dims);
  const SolveOptions options{.threads = 1, .provers = registry.provers()};
  const Matrix rho = test::noisy(row.target, row.noise);
  const double fidelity = test::rate_of(row.target, rho);
  const bool of_qubits = row.dims[0] == 2;
  const double roof =
      of_qubits ? gme_concurrence_x_state(rho).value_or(NAN) : row.at_fidelity(fidelity);
  std::vector<double> bounds(experiments);
  std::vector<double> textbook(experiments);
  std::atomic<int> above_roof = 0;
  std::atomic<int> above_witness = 0;
  const Team team(available_threads());
  share_out(experiments, [&](Index i) {
    const auto seed = static_cast<std::uint64_t>(1000 * i + shots);
    const Counts data =
        of_qubits ? test::two_settings(rho, std::ssize(row.dims), shots, seed)
                  : test::bases_experiment(rho, row.dims, test::two_bases(3), shots, seed);
    roof::Monitor monitor(options);
    const ConfidentBound bound =
        partial::confident_bound_in_span(data, counts::Design(data), measure, options, {}, monitor);
    if (!bound.value) throw std::runtime_error(bound.why_none);
    bounds[i] = *bound.value;
    above_roof += bounds[i] > roof ? 1 : 0;
    above_witness += bounds[i] > std::max(0.0, test::expectation(bound.witness, rho)) ? 1 : 0;
    double passed = 0;
    for (const CountedOutcome& outcome : data.outcomes) {
      if (std::norm(outcome.kets.col(0).dot(row.target.col(0))) > 1e-9) passed += outcome.count;
    }
    const auto n = static_cast<double>(shots);
    textbook[i] = row.at_fidelity(passed / n - 1 - std::sqrt(std::log(20.0) / n));
  });
  fmt::print("{:<20} {:<16} {:>6} {:>6} {:>7.3f} {:>7.3f} {:>9.3f} {:>11} {:>12}\n", row.name,
             row.measure, shots, experiments, roof, bench::median(bounds), bench::median(textbook),
             above_roof.load(), above_witness.load());
  std::fflush(stdout);
}

void print_partial(const Registry& registry, Index experiments, const std::string& part) {
  fmt::print("{:<20} {:<16} {:>6} {:>6} {:>7} {:>7} {:>9} {:>11} {:>12}\n", "state", "measure",
             "shots", "runs", "roof", "median", "textbook", "above roof", "above tr Wρ");
  for (const TwoSettings& row : two_settings_rows()) {
    if (row.name.find(part) == std::string::npos) continue;
    for (const long shots : {100, 1000, 10'000})
      print_two_settings(registry, row, shots, experiments);
  }
}

void print_times(const Registry& registry) {
  for (const double noise : {0.15, 0.01}) {
    const Counts data = test::pauli_experiment(test::noisy(ghz_state(5), noise), 5, 1000, 1);
    fmt::print("the fit, GHZ of 5 with {} noise: {:.2f} s\n", noise, bench::seconds_of([&] {
                 const counts::Design design(data);
                 counts::most_likely_state(design, design.counts());
               }));
  }
  for (const Row& row : rows()) {
    const Counts data = row.experiment(row.rho, row.qubits, 1000, 1);
    const MeasureSource measure = registry.measure(row.measure).measure(data.dims);
    fmt::print("everything, {} with {}: {:.2f} s\n", row.name, row.measure, bench::seconds_of([&] {
                 roof_from_counts(data, measure, registry.optimizer().optimizer(), {},
                                  {.provers = registry.provers()});
               }));
    std::fflush(stdout);
  }
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const Registry registry;
  if (argc > 1 && std::string(argv[1]) == "times") {
    print_times(registry);
    return 0;
  }
  if (argc > 1 && std::string(argv[1]) == "partial") {
    print_partial(registry, argc > 2 ? std::max(1L, std::strtol(argv[2], nullptr, 10)) : 200,
                  argc > 3 ? argv[3] : "");
    return 0;
  }
  const Index experiments = argc > 1 ? std::max(1L, std::strtol(argv[1], nullptr, 10)) : 1000;
  fmt::print("{:<20} {:<14} {:>6} {:>6} {:>7} {:>7} {:>11} {:>12} {:>7}\n", "state", "measure",
             "shots", "runs", "roof", "median", "above roof", "above tr Wρ", "warned");
  for (const Row& row : rows()) {
    if (argc > 2 && row.name.find(argv[2]) == std::string::npos) continue;
    for (const long shots : row.shots) print_coverage(registry, row, shots, experiments);
  }
}
