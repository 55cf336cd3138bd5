// Time and peak memory of large spin systems of low rank, each from its Hamiltonian to its roof:
//
//   build/bin/bench_low_rank [THREADS]
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <string>

#include "engine/pipeline/run.hpp"

namespace {

std::string ising(const char* lattice) {
  return fmt::format(
      "[{{pauli: XX, along: {0}, coefficient: -1}}, {{pauli: Z, along: {0}, coefficient: -1}}]",
      lattice);
}

/// The field splits the lowest triplet.
std::string heisenberg(const char* lattice) {
  return fmt::format(
      "[{{spin: [xx, yy, zz], along: {0}}}, {{spin: z, along: {0}, coefficient: 0.05}}]", lattice);
}

std::string half_of_16(const std::string& hamiltonian) {
  return fmt::format(
      "state: {{family: thermal, n: 16, levels: 3, hamiltonian: {}}}, "
      "measure: {{name: entropy, cut: [0, 1, 2, 3, 4, 5, 6, 7]}}",
      hamiltonian);
}

/// In a process of its own, so that the peak memory is its own too.
void report(const char* name, const std::string& keys, long threads) {
  if (fork() != 0) {
    wait(nullptr);
    return;
  }
  const auto file =
      std::filesystem::temp_directory_path() / fmt::format("qroof-low-rank-{}.yaml", getpid());
  std::ofstream(file) << "experiments: [{" << keys << "}]\n";
  nlohmann::json row;
  qroof::RunOptions options;
  options.threads = threads;
  options.on_row = [&](const std::string& text) { row = nlohmann::json::parse(text); };
  const auto start = std::chrono::steady_clock::now();
  qroof::run_pipeline(file, options);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const auto in_seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  fmt::print("{:<22} {:.10f} {:<10} {:6.1f} s {:6.1f} s of processor {:5} MB\n", name,
             row.at("value").get<double>(), row.at("status").get<std::string>(), seconds.count(),
             in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime), usage.ru_maxrss / 1000);
  std::filesystem::remove(file);
  std::fflush(stdout);
  std::_Exit(0);
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  const long threads = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 1;
  report("16, Ising chain", half_of_16(ising("chain")), threads);
  report("16, Ising ring", half_of_16(ising("ring")), threads);
  report("16, Heisenberg chain", half_of_16(heisenberg("chain")), threads);
  report("16, Heisenberg ring", half_of_16(heisenberg("ring")), threads);
  report("20, Ising ring",
         fmt::format("state: {{family: thermal, n: 20, temperature: 0, hamiltonian: {}}}, "
                     "steps: [keep: [0, 1, 2, 3]], measure: {{name: entropy, cut: [0, 1]}}",
                     ising("ring")),
         threads);
}
