// qroof's side of the comparison with numqi, on one thread. Prints a JSON line for each seed.
//
//   bench_case FILE MEASURE ROOF CARDINALITY SEEDS DIM...
#include <fmt/core.h>

#include <optional>
#include <string>

#include "engine/core/host/direct_problem.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/solve.hpp"
#include "engine/io/states/state_file.hpp"
#include "tests/benchmarks/timing.hpp"

namespace {

using namespace qroof;

/// The plain convex sum, stopped as soon as it is within 1e-8 of the roof.
struct WatchedSum final : DirectProblem {
  WatchedSum(ConvexSum& convex_sum, double known_roof) : sum(convex_sum), roof(known_roof) {}

  double evaluate_view(ConstMatrixView u, MatrixView* gradient) override {
    return sum.evaluate_view(u, gradient);
  }
  bool progress_view(Index /*iteration*/, double value, ConstMatrixView /*u*/) override {
    return value - roof > 1e-8;
  }
  [[nodiscard]] ConstRealVectorView eigenvalues() const override {
    return {sum.eigenvalues().data(), sum.eigenvalues().size()};
  }
  [[nodiscard]] double smoothing_width() const override { return 0; }

  ConvexSum& sum;
  double roof;
};

/// Runs a short task a few times, as one run of it is at the mercy of the clock.
template <class Call>
double steady_seconds(Call call) {
  const double first = bench::seconds_of(call);
  return first > 0.3 ? first : bench::typical_seconds(3, 1, call);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  Dims dims;
  for (std::size_t i = 5; i < words.size(); ++i) dims.push_back(std::stol(words[i]));
  const Matrix rho = read_states(words.at(0)).states.at(0);
  const Registry registry;
  const MeasureSource measure = registry.measure(words.at(1)).measure(dims);
  const OptimizerSource source = registry.optimizer().optimizer();
  const double roof = std::stod(words.at(2));
  ConvexSum sum(density_eig(rho), measure);
  WatchedSum problem(sum, roof);

  for (std::uint64_t seed = 1; seed <= std::stoul(words.at(4)); ++seed) {
    Random random(seed);
    const Matrix start = random_stiefel(std::stol(words.at(3)), sum.eigenvalues().size(), random);
    Stop reason = Stop::no_descent;
    const double descent = steady_seconds([&] {
      Matrix u = start;
      reason = source.make()->minimize(problem, source.stop, u);
    });
    double value = 0;
    const double solved = steady_seconds(
        [&] { value = solve(rho, measure, source, {.seed = seed, .threads = 1}).value; });
    fmt::print("{{\"first_descent\": {}, \"right_answer\": {}, \"error\": {}}}\n",
               reason == Stop::cancelled ? fmt::format("{}", descent) : "null", solved,
               value - roof);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
