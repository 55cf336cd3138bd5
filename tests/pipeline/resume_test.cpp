// Runs that are killed, interrupted, out of space or spread over ranks give the same values.
#include <algorithm>
#include <catch2/catch.hpp>
#include <chrono>
#include <csignal>
#include <thread>

#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

constexpr std::size_t sweep_points = 300;

class LongSweep {
 public:
  LongSweep() {
    folder.write("study.yaml", one_experiment("state: {family: random, dims: [2, 3], rank: 3}, "
                                              "measure: entropy, plot: [], "
                                              "sweep: {state.seed: {from: 1, to: 300, step: 1}}"));
  }

  [[nodiscard]] Process start(std::vector<std::string> launcher = {}) const {
    launcher.insert(launcher.end(),
                    {program(), "run", "study.yaml", "--output", "out", "--threads", "2"});
    return Process(launcher, folder.path());
  }

  /// On one thread, so that the points finish in order.
  [[nodiscard]] Process start_up_to(std::size_t points) const {
    return Process({program(), "run", "study.yaml", "--output", "out", "--threads", "1", "--set",
                    "sweep.state.seed.to=" + std::to_string(points)},
                   folder.path());
  }

  [[nodiscard]] std::size_t stored() const {
    const std::vector<std::string> lines = lines_of(read_file(folder.path() / "out/journal.jsonl"));
    return std::count_if(lines.begin(), lines.end(),
                         [](const std::string& line) { return line.ends_with("}}"); });
  }

  void wait_for(std::size_t points) const {
    for (int waited = 0; stored() < points && waited < 60'000; ++waited) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  /// Finishes the run, which must compute only what is missing and give one thread's values.
  void check_resumes(const std::vector<std::string>& launcher = {}) const {
    static const std::string expected = without_seconds(
        run_qroof({"run", "study.yaml", "--json", "--threads", "1"}, folder.path()).out);
    const std::size_t before = stored();
    const Finished run = start(launcher).wait();
    INFO(run.err);
    CHECK(run.exit_code == 0);
    CHECK_THAT(run.err, Catch::Contains(std::to_string(sweep_points - before) + " computed, " +
                                        std::to_string(before) + " reused"));
    CHECK(lines_of(expected).size() == sweep_points);
    CHECK(without_seconds(read_file(folder.path() / "out/results.jsonl")) == expected);
    CHECK_FALSE(exists(folder.path() / "out/earlier"));
  }

  Scratch folder;
};

TEST_CASE("a run that is killed at several moments resumes", "[.system]") {
  const LongSweep sweep;
  for (const std::size_t points : {0, 1, 40, 110, 180}) {
    Process run = sweep.start();
    sweep.wait_for(points);
    run.send(SIGKILL);
    const int exit_code = run.wait().exit_code;
    CHECK((exit_code == 128 + SIGKILL || sweep.stored() == sweep_points));
    CHECK(sweep.stored() >= points);
  }
  sweep.check_resumes();
}

TEST_CASE("Ctrl-C keeps the finished points", "[.system]") {
  const LongSweep sweep;
  Process run = sweep.start_up_to(10'000);
  sweep.wait_for(1);
  run.send(SIGINT);
  const Finished interrupted = run.wait();
  CHECK(interrupted.exit_code == 130);
  CHECK_THAT(interrupted.err, Catch::Contains("the same command resumes"));
  CHECK(lines_of(read_file(sweep.folder.path() / "out/results.jsonl.partial")).size() ==
        sweep.stored());
  CHECK_FALSE(exists(sweep.folder.path() / "out/results.jsonl"));
  CHECK_THAT(sweep.start_up_to(sweep.stored() + 1).wait().err,
             Catch::Contains("qroof: 1 computed"));
}

TEST_CASE("a run that cannot write says so, and resumes when it can", "[.system]") {
  const LongSweep sweep;
  const Finished full = sweep.start({"prlimit", "--fsize=20001"}).wait();
  CHECK(full.exit_code == 1);
  CHECK_THAT(full.err, Catch::Contains("cannot write out/") && Catch::Contains("command resumes"));
  CHECK(sweep.stored() > 10);
  CHECK(sweep.start({"prlimit", "--fsize=30001"}).wait().exit_code == 1);
  sweep.check_resumes();
}

TEST_CASE("a second run on the same folder is refused, and touches nothing", "[.system]") {
  const LongSweep sweep;
  Process first = sweep.start_up_to(10'000);
  sweep.wait_for(1);
  first.send(SIGSTOP);
  const Finished second = sweep.start().wait();
  first.send(SIGKILL);
  first.wait();
  CHECK(second.exit_code == 2);
  CHECK_THAT(second.err, Catch::Contains("another run is using out"));
  CHECK_FALSE(exists(sweep.folder.path() / "out/earlier"));
}

#ifdef QROOF_MPIRUN
/// On this machine only, through shared memory.
std::vector<std::string> on_ranks(const char* count) {
  return {QROOF_MPIRUN,
          "--allow-run-as-root",
          "--oversubscribe",
          "--bind-to",
          "none",
          "--mca",
          "pml",
          "ob1",
          "--mca",
          "btl",
          "self,vader",
          "--mca",
          "oob_tcp_if_include",
          "lo",
          "-n",
          count};
}

TEST_CASE("MPI ranks resume a killed run, with the same values", "[.system]") {
  const LongSweep sweep;
  Process run = sweep.start();
  sweep.wait_for(20);
  run.send(SIGKILL);
  run.wait();
  sweep.check_resumes(on_ranks("2"));
}

TEST_CASE("MPI ranks give the searches and quantities of a single thread", "[.system]") {
  const Scratch folder;
  folder.write("study.yaml",
               one_experiment("state: {ket: [cos(a), 0, 0, sin(a)]}, steps: [{amplitude_damp: p}], "
                              "quantities: {c: {measure: concurrence}, square: c^2}, "
                              "find: {zero: p, from: 0, to: 0.9, of: c}, "
                              "sweep: {a: [0.5, 0.9, 1, 1.1, 1.2, 1.3]}"));
  std::vector<std::string> command = on_ranks("3");
  command.insert(command.end(), {program(), "run", "study.yaml", "--json"});
  const std::string rows = without_seconds(Process(command, folder.path()).wait().out);
  CHECK(lines_of(rows).size() == 12);
  CHECK(rows ==
        without_seconds(
            run_qroof({"run", "study.yaml", "--json", "--threads", "1"}, folder.path()).out));
}

TEST_CASE("MPI ranks print each row and each mistake once", "[.system]") {
  const LongSweep sweep;
  std::vector<std::string> command = on_ranks("3");
  command.insert(command.end(),
                 {program(), "run", "study.yaml", "--json", "--set", "sweep.state.seed.to=5"});
  CHECK(lines_of(Process(command, sweep.folder.path()).wait().out).size() == 5);
  command.back() = "measure=none";
  const Finished refused = Process(command, sweep.folder.path()).wait();
  CHECK(refused.exit_code == 2);
  CHECK(refused.err.find("unknown measure") != std::string::npos);
  CHECK(refused.err.find("unknown measure") == refused.err.rfind("unknown measure"));
}
#endif

TEST_CASE("neither the program nor the engine links to MPI", "[.system]") {
  CHECK_THAT(Process({"ldd", program()}).wait().out,
             Catch::Contains("libqroof") && !Catch::Contains("libmpi"));
}

}  // namespace
}  // namespace qroof::test
