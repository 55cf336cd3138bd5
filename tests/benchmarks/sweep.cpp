// Time and peak memory of a sweep over random two-qubit states, with all of its output:
//
//   build/bin/bench_sweep [LARGEST_COUNT]
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "engine/pipeline/run.hpp"

namespace {

double seconds_to_run(const std::filesystem::path& file, const std::filesystem::path& output) {
  const auto start = std::chrono::steady_clock::now();
  qroof::run_pipeline(file, {.output = output});
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const long largest = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 100'000;
  const auto folder =
      std::filesystem::temp_directory_path() / fmt::format("qroof-sweep-{}", getpid());
  std::filesystem::create_directory(folder);
  fmt::print("{:>8} {:>9} {:>11} {:>14} {:>8}\n", "points", "seconds", "ms a point",
             "again, stored", "peak MB");
  for (long count = 1000; count <= largest; count *= 10) {
    std::ofstream(folder / "sweep.yaml") << fmt::format(
        "experiments:\n"
        "  - state: {{family: random, dims: [2, 2], rank: 2}}\n"
        "    measure: entropy\n"
        "    sweep: {{state.seed: {{from: 1, to: {}, step: 1}}}}\n",
        count);
    const auto output = folder / std::to_string(count);
    const double first = seconds_to_run(folder / "sweep.yaml", output);
    const double again = seconds_to_run(folder / "sweep.yaml", output);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("{:>8} {:>9.2f} {:>11.3f} {:>14.2f} {:>8}\n", count, first,
               1e3 * first / static_cast<double>(count), again, usage.ru_maxrss / 1000);
  }
  std::filesystem::remove_all(folder);
}
