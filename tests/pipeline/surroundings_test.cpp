// A run among closed streams, odd variables and unwritable files.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <csignal>

#include "engine/io/files/npz.hpp"
#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

using Catch::Contains;

class ShortSweep {
 public:
  ShortSweep() {
    folder.write("study.yaml", one_experiment("state: {family: w, n: 2}, measure: entropy, "
                                              "plot: [], sweep: {state.n: [2, 7, 3]}"));
  }

  /// `launcher` is a program such as env, with its arguments.
  [[nodiscard]] Finished run(std::vector<std::string> launcher,
                             const std::vector<std::string>& flags = {}) const {
    launcher.insert(launcher.end(), {program(), "run", "study.yaml"});
    launcher.insert(launcher.end(), flags.begin(), flags.end());
    return Process(launcher, folder.path()).wait();
  }

  [[nodiscard]] std::vector<std::string> lines(const std::string& name) const {
    return lines_of(read_file(folder.path() / "out" / name));
  }

  Scratch folder;
};

TEST_CASE("without standard output a run fills its folder, and fails") {
  const ShortSweep sweep;
  const std::string redirection = GENERATE(">&-", "<&- >&- 2>&-", "> /dev/full");
  const auto run = [&](const std::vector<std::string>& words) {
    return run_redirected(words, redirection, sweep.folder.path()).exit_code;
  };
  CHECK(run({"run", "study.yaml", "--output", "out"}) == 1);
  CHECK(sweep.lines("results.jsonl").size() == 3);
  CHECK(sweep.lines("journal.jsonl").size() == 4);
  for (const std::string& line : sweep.lines("journal.jsonl")) CHECK(Json::accept(line));
  CHECK(run({"run", "study.yaml"}) == 1);
}

TEST_CASE("a decomposition that cannot be saved costs no other result") {
  const ShortSweep sweep;
  const std::vector<std::string> flags{"--output", "out", "--decompositions"};
  const Finished limited = sweep.run({"prlimit", "--fsize=100000"}, flags);
  CHECK(limited.exit_code == 1);
  CHECK_THAT(limited.err, Contains("(n = 7): the decomposition was not saved"));
  const Json unsaved = Json::parse(sweep.lines("results.jsonl").at(1));
  CHECK(unsaved.at("value").get<double>() == Approx(0.591672778582).margin(1e-8));
  CHECK_FALSE(unsaved.contains("decomposition"));
  CHECK(Json::parse(sweep.lines("results.jsonl").at(2)).contains("decomposition"));
  CHECK(std::distance(
            std::filesystem::directory_iterator(sweep.folder.path() / "out/decompositions"), {}) ==
        2);
  CHECK_THAT(sweep.run({}, flags).err, Contains("1 computed, 2 reused"));

  CHECK(sweep
            .run({"prlimit", "--fsize=100000"},
                 {"--output", "out", "--set", "decompositions=factors"})
            .exit_code == 0);
  const std::string saved = Json::parse(sweep.lines("results.jsonl").at(1)).at("decomposition");
  CHECK(NpzReader(sweep.folder.path() / "out" / saved).integer("format_version") == 2);
}

TEST_CASE("a run in a Slurm shell, or with --no-mpi, is alone") {
  const ShortSweep sweep;
  CHECK(sweep.run({"env", "SLURM_STEP_NUM_TASKS=4"}).exit_code == 0);
  CHECK(sweep.run({"env", "SLURM_STEP_NUM_TASKS=4", "SLURM_PTY_PORT=1", "PMI_SIZE=4"}).exit_code ==
        0);
  CHECK(lines_of(sweep.run({"env", "OMPI_COMM_WORLD_SIZE=4"}, {"--no-mpi", "--json"}).out).size() ==
        3);
}

TEST_CASE("TMPDIR and GNUTERM do not matter", "[.system]") {
  const ShortSweep sweep;
  const std::string variable =
      GENERATE("TMPDIR=", "TMPDIR=missing", "GNUTERM=nonsense", "GNUTERM=png");
  CHECK(sweep.run({"env", variable}).exit_code == 0);
  CHECK_THAT(sweep.run({"env", variable}, {"--output", "out", "--set", "plot=value"}).err,
             !Contains("warning"));
  CHECK_THAT(read_file(sweep.folder.path() / "out/plots/01-experiment-1.svg"),
             Catch::StartsWith("<svg"));
}

TEST_CASE("Ctrl-C ends a run that is stuck in reading a file", "[.system]") {
  const Scratch folder;
  const std::string pipe = folder.path() / "pipe";
  REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
  folder.write("study.yaml", one_experiment("state: pipe, measure: entropy"));
  Process run({program(), "run", "study.yaml"}, folder.path());
  const int writer = open(pipe.c_str(), O_WRONLY);
  run.send(SIGINT);
  CHECK(run.wait().exit_code == 130);
  close(writer);
}

TEST_CASE("a run advises keys, and no flags of eval") {
  const Scratch folder;
  write_werner_stack(folder, "bad.npy", {0.1, 1.3});
  folder.write("study.yaml", one_experiment("state: bad.npy, measure: entropy"));
  CHECK_THAT(run_qroof({"run", "study.yaml"}, folder.path()).err,
             Contains("'repair: true' takes") && !Contains("--"));
}

}  // namespace
}  // namespace qroof::test
