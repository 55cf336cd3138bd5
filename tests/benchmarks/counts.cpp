// How often the 95 % bound from counts lies above the true roof, and how high it is:
//
//   build/bin/bench_counts [EXPERIMENTS [PART_OF_A_NAME]]
//   build/bin/bench_counts times
#include <fmt/core.h>

#include <cstdlib>
#include <string>

#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/states/families.hpp"
#include "tests/benchmarks/timing.hpp"
#include "tests/counts/experiments.hpp"

namespace {

using namespace qroof;

struct Row {
  std::string name;
  Matrix rho;
  Index qubits;
  std::string measure;
  std::vector<long> shots;
  decltype(&test::pauli_experiment) experiment = test::pauli_experiment;
};

std::vector<Row> rows() {
  const Matrix bell = ghz_state(2);
  const Matrix product = polarisation_ket("HD");
  Matrix uneven = Matrix::Zero(4, 1);
  uneven(0) = 0.96;
  uneven(3) = 0.28;
  return {
      {"separable", test::noisy(product, 0.02), 2, "concurrence", {30, 1000}},
      {"boundary", test::noisy(bell, 2.0 / 3), 2, "concurrence", {30, 300}},
      {"nearly-pure", test::noisy(uneven, 0.01), 2, "concurrence", {30, 1000}},
      {"bell", test::noisy(bell, 0.1), 2, "entropy", {30, 1000, 10'000}},
      {"photons", test::noisy(bell, 0.1), 2, "concurrence", {1000}, test::photon_experiment},
      {"ghz", test::noisy(ghz_state(3), 0.15), 3, "meyer-wallach", {1000}},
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
    const ConfidentBound bound = counts::confident_bound(design, measure, solver, options, 0.95);
    if (!bound.value) throw std::runtime_error(bound.why_none);
    bounds[i] = *bound.value;
    // The solver's value may lie above the roof by its accuracy.
    above_roof += bounds[i] > std::max(0.0, roof - 1e-7) ? 1 : 0;
    above_witness += bounds[i] > std::max(0.0, test::expectation(bound.witness, row.rho)) ? 1 : 0;
    const Spectrum fit = counts::most_likely_state(design, design.counts());
    warned += counts::goodness_of_fit(data, design, fit).warnings.empty() ? 0 : 1;
  });
  fmt::print("{:<12} {:<14} {:>6} {:>6} {:>7.3f} {:>7.3f} {:>11} {:>12} {:>7}\n", row.name,
             row.measure, shots, experiments, roof, bench::median(bounds), above_roof.load(),
             above_witness.load(), warned.load());
  std::fflush(stdout);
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
  const Index experiments = argc > 1 ? std::max(1L, std::strtol(argv[1], nullptr, 10)) : 1000;
  fmt::print("{:<12} {:<14} {:>6} {:>6} {:>7} {:>7} {:>11} {:>12} {:>7}\n", "state", "measure",
             "shots", "runs", "roof", "median", "above roof", "above tr Wρ", "warned");
  for (const Row& row : rows()) {
    if (argc > 2 && row.name.find(argv[2]) == std::string::npos) continue;
    for (const long shots : row.shots) print_coverage(registry, row, shots, experiments);
  }
}
